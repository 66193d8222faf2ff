/** Tells whether two records with one number are the same record. */

import type { Fields } from "../../src/core/events.js";
import { mix } from "../../src/core/money-digest.js";
import type { StoredRecord } from "../../src/model/records.js";

/** What every release reads alike. An earlier one drops later fields, and has no name for later words. */
// prettier-ignore
const LASTING_FIELDS = [
  "time", "type", "till", "uid", "amount", "id", "outcome", "result", "detail", "intent", "refundOf", "delta",
  "change", "balance", "counter", "foundBalance", "foundCounter", "foundTill",
];
const LASTING_TYPES = [
  "boot",
  "access",
  "door",
  "alarm",
  "admin",
  "intent",
  "payment",
  "settlement",
  "check",
];
/** The kinds and reasons that change what a record means to the books. */
const LASTING_WORDS: readonly unknown[] = ["sale", "topup", "refund", "clone", "had-paid"];

function mixValue(hash: number, value: unknown): number {
  if (typeof value === "number") return mix(mix(hash, value), 1);
  if (value === undefined) return mix(hash, 2);
  const text = typeof value === "string" ? value : JSON.stringify(value);
  for (let i = 0; i < text.length; i++) hash = mix(hash, text.charCodeAt(i));
  return mix(hash, 3);
}

/** The same whichever release has read the record. Ids of ledgers and findings rest on it, so never change it. */
export function lastingDigest(record: StoredRecord): number {
  if (!LASTING_TYPES.includes(record.type)) return mixValue(1, record.time);
  let digest = 1;
  for (const name of LASTING_FIELDS) digest = mixValue(digest, (record as unknown as Fields)[name]);
  const { kind, reason } = record as unknown as Fields;
  for (const word of [kind, reason]) if (LASTING_WORDS.includes(word)) digest = mixValue(digest, word);
  return digest;
}

/** Covers every field of an exported record but those `skipped`, in whatever order they come. */
export function fullDigest(json: Fields, skipped: readonly string[]): number {
  let digest = 0;
  for (const name in json) {
    if (!skipped.includes(name)) digest = (digest + mixValue(mixValue(1, name), json[name])) | 0;
  }
  return digest;
}
