/** A card saved by the Chameleon Ultra's app: JSON, with each block as an array of numbers. */

import { BLOCK_BYTES, type CardSize } from "../../../src/mifare/index.js";
import { InputError } from "../../errors.js";
import { isObject } from "../../files/json.js";
import { blocksOf, emptyDump, type Identity, setBlock } from "../dump.js";
import { parseField } from "../hex.js";
import { UID_LENGTHS } from "../identity.js";
import type { TextFile } from "../text.js";
import { COPY_AGAIN, lacking, ONLY_CLASSIC } from "../wording.js";
import type { Parsed } from "./format.js";
import { isJson, parseJson } from "./proxmark-json.js";

const SIZE_BY_TAG = new Map<unknown, CardSize>([
  [1000, "mini"],
  [1001, "1k"],
  [1003, "4k"],
]);

export function isChameleon(file: TextFile): boolean {
  const has = (key: string): boolean => file.text.includes(`"${key}"`);
  return isJson(file) && has("tag") && has("data") && !has("FileType");
}

export function parseChameleon({ text }: TextFile): Parsed {
  const root = parseJson(text);
  if (!isObject(root) || !Array.isArray(root.data))
    throw new InputError(`the JSON is not one card with its blocks in "data"; export a single card`);
  const size = SIZE_BY_TAG.get(root.tag);
  if (!size) throw new InputError(`"tag" is not 1000, 1001 or 1003; ${ONLY_CLASSIC}`);

  const dump = { ...emptyDump(size), ...readIdentity(root) };
  const missing = new Set(blocksOf(size));
  const warnings = new Set<string>();
  for (const [block, value] of root.data.entries()) {
    // An unread block is an empty array.
    if (Array.isArray(value) && value.length === 0) continue;
    const bytes = byteArray(value, BLOCK_BYTES, `block ${block}`);
    if (missing.delete(block)) setBlock(dump, block, { bytes, known: new Uint8Array(BLOCK_BYTES).fill(1) });
    else if (bytes.some(Boolean)) warnings.add(`blocks beyond the size that "tag" gives are left out`);
  }
  if (missing.size > 0) warnings.add(lacking("block", [...missing], size));
  return { dump, warnings: [...warnings] };
}

function readIdentity({ uid, atqa, sak }: Record<string, unknown>): Identity {
  const identity: Identity = {};
  if (uid) identity.uid = parseField(uid, UID_LENGTHS, '"uid"');
  if (sak) identity.sak = byteArray([sak], 1, '"sak"')[0];
  if (Array.isArray(atqa) && atqa.length > 0) {
    const [high, low] = byteArray(atqa, 2, '"atqa"');
    identity.atqa = (high << 8) | low;
  }
  return identity;
}

function byteArray(value: unknown, length: number, place: string): Uint8Array {
  const isByte = (it: unknown): boolean => typeof it === "number" && it === (it & 0xff);
  if (Array.isArray(value) && value.length === length && value.every(isByte)) return Uint8Array.from(value);
  const expected = length === 1 ? "a number" : `${length} numbers`;
  throw new InputError(`${place}: expected ${expected} from 0 to 255; correct it, or ${COPY_AGAIN}`);
}
