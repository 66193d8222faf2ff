import type { Dump } from "../dump.js";

export type FormatName = "raw" | "eml" | "json" | "nfc" | "mct";

export interface Parsed {
  dump: Dump;
  warnings: string[];
}
