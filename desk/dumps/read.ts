/** Recognises a dump or a key file by its content. */

import { InputError } from "../errors.js";
import { readInputFile } from "../files/disk.js";
import { anomaliesOf } from "./anomalies.js";
import type { Parsed, SourceFormat } from "./formats/format.js";
import { TEXT_READERS } from "./formats/index.js";
import { isKeyList, isKeyTable, type KeyFile, parseKeyList, parseKeyTable } from "./formats/keys.js";
import { parseRaw } from "./formats/raw.js";
import { asText, type TextFile } from "./text.js";
import { COPY_AGAIN } from "./wording.js";

export interface DumpFile extends Parsed {
  format: SourceFormat;
}

/** The largest dump, a 4K card as JSON in UTF-16, is under 100 KiB. This leaves room for 300,000 keys. */
const MAX_FILE_BYTES = 4 * 2 ** 20;

export function readDump(path: string): DumpFile {
  return readWith(parseDump, path, "dump");
}

export function readDumpOrKeyFile(path: string): DumpFile | KeyFile {
  return readWith(parseDumpOrKeyFile, path, "file");
}

export function parseDump(bytes: Uint8Array): DumpFile {
  const text = asText(bytes);
  if (holdsKeys(bytes, text)) {
    const kind = text ? "a list of keys" : `${bytes.length} bytes long, like a Proxmark3 key file`;
    throw new InputError(`this is ${kind}, not a card dump; give the dump of the card instead`);
  }
  const { dump, format, warnings } = text ? parseText(text) : { ...parseRaw(bytes), format: "raw" as const };
  return { dump, format, warnings: [...warnings, ...anomaliesOf(dump)] };
}

export function parseDumpOrKeyFile(bytes: Uint8Array): DumpFile | KeyFile {
  const text = asText(bytes);
  if (!holdsKeys(bytes, text)) return parseDump(bytes);
  return text ? parseKeyList(text) : parseKeyTable(bytes);
}

function readWith<T>(parse: (bytes: Uint8Array) => T, path: string, what: string): T {
  const bytes = readInputFile(path, MAX_FILE_BYTES, what);
  try {
    return parse(bytes);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}

function holdsKeys(bytes: Uint8Array, text: TextFile | undefined): boolean {
  return text ? isKeyList(text) : isKeyTable(bytes);
}

function parseText(text: TextFile): DumpFile {
  if (text.lines.length === 0) throw new InputError(`the file is empty; ${COPY_AGAIN}`);
  const reader = TEXT_READERS.find((it) => it.recognises(text));
  if (reader) return { ...reader.parse(text), format: reader.format };
  throw new InputError(
    `${text.lines[0].place}: no known dump format starts like this; ` +
      "give a raw, Proxmark3, Flipper or MIFARE Classic Tool dump",
  );
}
