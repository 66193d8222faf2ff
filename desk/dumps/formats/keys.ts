/** Key files: a list in text, or Proxmark3's table of every key A and then every key B. */

import { fromHex, joinBytes, toHex } from "../../../src/bytes.js";
import { KEY_BYTES } from "../../../src/mifare/index.js";
import { InputError } from "../../errors.js";
import { counted } from "../../wording.js";
import type { TextFile } from "../text.js";

export interface SectorKeys {
  a: Uint8Array;
  b: Uint8Array;
}

export interface KeyFile {
  /** Distinct, in the order of the file. */
  keys: Uint8Array[];
  /** Only a table says where each key belongs. */
  perSector?: SectorKeys[];
  warnings: string[];
}

/** Mini, 1K, 2K and 4K. Proxmark3 adds two sectors to any card that it takes for a signed EV1. */
const TABLE_SECTORS = [5, 16, 32, 40].flatMap((count) => [count, count + 2]);
const KEY = /^(?:0x)?((?:[0-9a-f]{2}[\s:-]?){5}[0-9a-f]{2})$/i;
/** DES and AES keys, which stray into shared lists. */
const LONGER_KEY = /^(?:[0-9a-f]{16}){1,3}$/i;
const COMMENT = /#|\/\/|--|^;/;
/** Dumps mark unknown bytes with dashes, which begin no comment there. */
const BLOCK = /^[0-9a-f-]{32}$/i;

export function isKeyTable(bytes: Uint8Array): boolean {
  return TABLE_SECTORS.includes(bytes.length / (2 * KEY_BYTES));
}

export function parseKeyTable(bytes: Uint8Array): KeyFile {
  const sectors = bytes.length / (2 * KEY_BYTES);
  const all = Array.from(
    { length: 2 * sectors },
    (_, i) => new Uint8Array(bytes.subarray(i * KEY_BYTES, (i + 1) * KEY_BYTES)),
  );
  const perSector = all.slice(0, sectors).map((a, sector) => ({ a, b: all[sectors + sector] }));
  return { keys: distinctKeys(all), perSector, warnings: [] };
}

export function formatKeyTable(perSector: SectorKeys[]): Uint8Array {
  return joinBytes(...perSector.map(({ a }) => a), ...perSector.map(({ b }) => b));
}

/** A dump that is cut in mid-line can end in 12 digits too, so most of the lines must be keys. */
export function isKeyList({ lines }: TextFile): boolean {
  const entries = lines.map((line) => withoutComment(line.text)).filter(Boolean);
  const keyCount = entries.filter((text) => KEY.test(text)).length;
  return keyCount > 0 && 2 * keyCount >= entries.length;
}

export function parseKeyList({ lines }: TextFile): KeyFile {
  const keys: Uint8Array[] = [];
  const skipped: string[] = [];
  for (const line of lines) {
    const text = withoutComment(line.text);
    const digits = KEY.exec(text)?.[1].replace(/[\s:-]/g, "");
    if (digits) keys.push(fromHex(digits));
    else if (LONGER_KEY.test(text)) skipped.push(line.place);
    else if (text !== "") {
      throw new InputError(
        `${line.place}: a key is 12 hex digits; correct the line, or put # in front of it`,
      );
    }
  }
  const warning = `skipped ${counted(skipped.length, "key")} too long for MIFARE Classic, starting on ${skipped[0]}`;
  return { keys: distinctKeys(keys), warnings: skipped.length > 0 ? [warning] : [] };
}

export function formatKeyList(keys: Uint8Array[]): string {
  return keys.map((key) => `${toHex(key)}\n`).join("");
}

export function distinctKeys(keys: Uint8Array[]): Uint8Array[] {
  return [...new Map(keys.map((key) => [toHex(key), key])).values()];
}

function withoutComment(text: string): string {
  if (BLOCK.test(text)) return text;
  const [entry] = text.split(COMMENT, 1);
  const end = entry.search(/[,;]/);
  // Older lists put a remark after a comma. One that holds a key is no remark: that key would be lost.
  const hasRemark = end > 0 && !/[0-9a-f]{12}/i.test(entry.slice(end));
  return (hasRemark ? entry.slice(0, end) : entry).trimEnd();
}
