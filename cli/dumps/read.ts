/** Recognises a dump or a key file by its content. */

import { InputError } from "../errors.js";
import { readInputFile } from "../files/disk.js";
import { counted } from "../wording.js";
import type { FormatName, Parsed } from "./formats/format.js";
import { TEXT_READERS } from "./formats/index.js";
import { isKeyList, isKeyTable, type KeyFile, parseKeyList, parseKeyTable } from "./formats/keys.js";
import { parseRaw } from "./formats/raw.js";
import { odditiesOf } from "./oddities.js";
import { asText, type TextFile } from "./text.js";
import { COPY_AGAIN } from "./wording.js";

export interface DumpFile extends Parsed {
  format: FormatName;
}

/** The largest dump, a 4K card as JSON in UTF-16, is under 100 KiB. This leaves room for 300,000 keys. */
const MAX_FILE_BYTES = 4 * 2 ** 20;

export function readDump(path: string): DumpFile {
  return readWith(parseDump, path, "dump");
}

export function readKeyFile(path: string): KeyFile {
  return readWith(parseKeyFile, path, "key file");
}

export function readDumpOrKeyFile(path: string): DumpFile | KeyFile {
  const parse = (bytes: Uint8Array): DumpFile | KeyFile =>
    holdsKeys(bytes, asText(bytes)) ? parseKeyFile(bytes) : parseDump(bytes);
  return readWith(parse, path, "file");
}

export function parseDump(bytes: Uint8Array): DumpFile {
  const text = asText(bytes);
  if (holdsKeys(bytes, text)) {
    const kind = text ? "a list of keys" : `${bytes.length} bytes long, like a Proxmark3 key file`;
    throw new InputError(`this is ${kind}, not a card dump; give the dump of the card instead`);
  }
  const { dump, format, warnings } = text ? parseText(text) : { ...parseRaw(bytes), format: "raw" as const };
  return { dump, format, warnings: [...warnings, ...odditiesOf(dump)] };
}

export function parseKeyFile(bytes: Uint8Array): KeyFile {
  const text = asText(bytes);
  if (!holdsKeys(bytes, text) && isDump(bytes)) {
    throw new InputError(
      'this is a card dump, not a key file; take its keys out with "wicket card convert DUMP OUT.keys"',
    );
  }
  if (text) return parseKeyList(text);
  if (isKeyTable(bytes)) return parseKeyTable(bytes);
  throw new InputError(
    `a binary key file has 12 bytes a sector (192 for a 1K card), but this has ${counted(bytes.length, "byte")}; ` +
      "give a Proxmark3 key file, or text with 12 hex digits a line",
  );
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

function isDump(bytes: Uint8Array): boolean {
  try {
    parseDump(bytes);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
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
