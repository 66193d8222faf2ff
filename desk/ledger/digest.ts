/** Tells whether two records with one number are the same record. */

import type { Fields } from "../../src/core/events.js";
import { mix } from "../../src/core/money-digest.js";
import type { StoredRecord } from "../../src/model/records.js";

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

/**
 * Covers what every release reads alike: an earlier one drops later fields, and has no name for later words.
 * The ids of ledgers and findings rest on it, so never change it.
 */
export function lastingDigest(record: StoredRecord): number {
  if (!LASTING_TYPES.includes(record.type)) return mixValue(1, record.time);
  // Each field is named here, which is quicker than looking it up from a list.
  const it = record as unknown as Fields;
  // prettier-ignore
  const values = [
    it.time, it.type, it.till, it.uid, it.amount, it.id, it.outcome, it.result, it.detail, it.intent, it.refundOf,
    it.delta, it.change, it.balance, it.counter, it.foundBalance, it.foundCounter, it.foundTill,
  ];
  let digest = 1;
  for (const value of values) digest = mixValue(digest, value);
  for (const word of [it.kind, it.reason]) if (LASTING_WORDS.includes(word)) digest = mixValue(digest, word);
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
