import type { Dump } from "../dump.js";

export type FormatName = "raw" | "eml" | "json" | "nfc" | "mct";
/** With the formats that are only read. */
export type SourceFormat = FormatName | "chameleon";

export interface Parsed {
  dump: Dump;
  warnings: string[];
}
