/** The fields of an exported record, and the inverse of `describeRecord`. */

import { checkBoolean, checkInteger } from "../../src/check.js";
import type { Fields } from "../../src/core/events.js";
import { MAX_MONEY } from "../../src/credential/purse.js";
import { parseUid } from "../../src/mifare/uid.js";
import type { FieldOf, LedgerRecord } from "../../src/model/records.js";
import { parseInstant } from "../../src/time/dates.js";
import type { SourcedRecord } from "./source.js";

type Check = (name: string, value: unknown) => unknown;
export type FieldName = FieldOf<LedgerRecord>;

export const LAST_SEQ = 0xffffffff;

const count: Check = (name, value) => checkInteger(name, value, 0, LAST_SEQ);
const till: Check = (name, value) => checkInteger(name, value, 0, 0xffff);
const money: Check = (name, value) => checkInteger(name, value, 0, MAX_MONEY);
const movement: Check = (name, value) => checkInteger(name, value, -MAX_MONEY, MAX_MONEY);
const text: Check = (name, value) => {
  if (typeof value === "string") return value;
  throw new RangeError(`${name} must be text`);
};
// Any word is accepted, since later firmware may add new ones.
const word: Check = (name, value) => {
  if (typeof value === "string" && /^[a-z\d-]+$/.test(value)) return value;
  throw new RangeError(`${name} must be one word in lower case`);
};

/** In the order of the CSV's columns: only ever add at the end. */
// prettier-ignore
const CHECKS = new Map<string, Check>(Object.entries({
  uid: (_, value) => parseUid(value), till, kind: word, amount: money, outcome: word, reason: word,
  change: movement, balance: money, id: text, granted: checkBoolean, action: word, by: text, detail: text,
  active: checkBoolean, cause: word, result: word, intent: count, refundOf: count, fixed: checkBoolean,
  delta: movement, reversal: checkBoolean, counter: count, foundBalance: money, foundCounter: count,
  foundTill: till, abandoned: checkBoolean, refundedBefore: money, lostUid: (_, value) => parseUid(value),
  all: checkBoolean, pulseOwed: checkBoolean, ledgerId: text,
} satisfies Record<FieldName, Check>));

export const FIELD_NAMES = [...CHECKS.keys()] as FieldName[];

const FOUND: FieldName[] = ["foundBalance", "foundCounter", "foundTill"];
const MOVED: FieldName[] = ["uid", "intent", "balance", "counter"];
const REQUIRED = new Map<string, FieldName[]>(
  Object.entries({
    boot: ["cause"],
    access: ["granted", "reason"],
    door: ["action"],
    alarm: ["kind", "active"],
    admin: ["action", "by"],
    intent: ["till", "uid", "kind", "amount", "delta", ...FOUND],
    payment: ["till", "kind", "amount", "outcome"],
    settlement: ["till", "uid", "kind", "amount", "intent", "result"],
    check: ["till", "reason"],
    pulse: ["till", "uid"],
  } satisfies Record<LedgerRecord["type"], FieldName[]>),
);

export const RECORD_TYPES = [...REQUIRED.keys(), "unknown"];

function requireFields(record: Fields, names: readonly string[]): void {
  for (const name of names) {
    if (record[name] === undefined) throw new RangeError(`this ${record.type} record has no ${name}`);
  }
}

const EXPORTED_TIME = /^.{10}T([01]\d|2[0-3]):([0-5]\d):([0-5]\d)Z$/;
let lastDate = { text: "1970-01-01", unixSeconds: 0 };

/** Most records share their date with the one before, and parsing it anew is a sixth of all the work. */
function parseTime(time: unknown): number {
  const match = typeof time === "string" ? EXPORTED_TIME.exec(time) : null;
  if (!match) return Math.floor(parseInstant(time as string) / 1000);
  const secondOfDay = (Number(match[1]) * 60 + Number(match[2])) * 60 + Number(match[3]);
  if (!match[0].startsWith(lastDate.text))
    lastDate = { text: match[0].slice(0, 10), unixSeconds: parseInstant(match[0]) / 1000 - secondOfDay };
  return lastDate.unixSeconds + secondOfDay;
}

/** Whether `recordFromJson` would pass over something. */
export function hasUnknownParts(json: Fields): boolean {
  const isKnown = (name: string): boolean => CHECKS.has(name) || ["seq", "time", "type"].includes(name);
  return !RECORD_TYPES.includes(json.type as string) || !Object.keys(json).every(isKnown);
}

/** Passes over unknown fields. Throws a RangeError that names the first fault. */
export function recordFromJson(json: Fields): SourcedRecord {
  const required = REQUIRED.get(word("type", json.type) as string);
  const record: Fields = {
    seq: checkInteger("seq", json.seq, 1, LAST_SEQ),
    time: json.time === null ? undefined : parseTime(json.time),
    type: required ? json.type : "unknown",
  };
  if (required) {
    for (const name in json) {
      const check = CHECKS.get(name);
      if (check) record[name] = check(name, json[name]);
    }
    requireFields(record, required);
    if (record.change !== undefined) requireFields(record, MOVED);
    if (FOUND.some((name) => record[name] !== undefined)) requireFields(record, FOUND);
  }
  if (typeof json.unit === "string") record.unit = json.unit;
  if (typeof json.ledger === "string") record.ledger = json.ledger;
  if (json.branch !== undefined) record.branch = count("branch", json.branch);
  if (json.forkOf !== undefined) record.forkOf = count("forkOf", json.forkOf);
  return record as unknown as SourcedRecord;
}
