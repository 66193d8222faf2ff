import { type Dump, zeroFilled } from "../dump.js";
import type { TextFile } from "../text.js";
import { isChameleon, parseChameleon } from "./chameleon.js";
import { formatEml, isEml, parseEml } from "./eml.js";
import { formatFlipper, isFlipper, parseFlipper } from "./flipper.js";
import type { FormatName, Parsed, SourceFormat } from "./format.js";
import { formatMct, isMct, parseMct } from "./mct.js";
import { formatProxmarkJson, isJson, parseProxmarkJson } from "./proxmark-json.js";

interface Format {
  title: string;
  extensions: string[];
  write(dump: Dump): Uint8Array | string;
}

interface TextReader {
  format: SourceFormat;
  recognises(file: TextFile): boolean;
  parse(file: TextFile): Parsed;
}

export const FORMATS: Readonly<Record<FormatName, Format>> = {
  raw: { title: "raw", extensions: [".bin", ".mfd", ".dump", ".raw"], write: zeroFilled },
  eml: { title: "Proxmark3 .eml", extensions: [".eml"], write: formatEml },
  json: { title: "Proxmark3 JSON", extensions: [".json"], write: formatProxmarkJson },
  nfc: { title: "Flipper", extensions: [".nfc", ".shd"], write: formatFlipper },
  mct: { title: "MIFARE Classic Tool", extensions: [".mct"], write: formatMct },
};

export function titleOf(format: SourceFormat): string {
  return format === "chameleon" ? "Chameleon Ultra JSON" : FORMATS[format].title;
}

/** Tried in order: bare hex lines come last, since other formats hold them too. */
export const TEXT_READERS: readonly TextReader[] = [
  { format: "chameleon", recognises: isChameleon, parse: parseChameleon },
  { format: "json", recognises: isJson, parse: parseProxmarkJson },
  { format: "nfc", recognises: isFlipper, parse: parseFlipper },
  { format: "mct", recognises: isMct, parse: parseMct },
  { format: "eml", recognises: isEml, parse: parseEml },
];
