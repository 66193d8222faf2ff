/** A record's payload: a bit for each field that is present, then those fields in the order given here. */

import { PAYMENT_KINDS } from "../model/payments.js";
import * as records from "../model/records.js";
import type { FieldOf, LedgerRecord, UnknownRecord } from "../model/records.js";
import { decodeUtf8, encodeUtf8 } from "../utf8.js";

/** `{ near }` stores a number as its difference from an earlier field, which is shorter. */
type Coding = "uid" | "count" | "signed" | "flag" | "text" | readonly string[] | { near: string };
type Layouts = { [R in LedgerRecord as R["type"]]: Record<FieldOf<R>, Coding> };
type Values = Record<string, unknown>;

export const MAX_TEXT_BYTES = 64;
/** More than the ledger takes, so that a payload which overran it would be refused. */
const SCRATCH_BYTES = 256;
/** Leaves room in front for the bits that tell which fields are present. */
const FIELDS_AT = 5;

/** A function, so that ROM holds only the lists that are made from it. A new field goes at the end of its type. */
// prettier-ignore
function layouts(): Layouts {
  // Never add to these three, as that would move the fields after them.
  const card = { till: "count", uid: "uid", foundBalance: "count", foundCounter: "count", foundTill: "count" } as const;
  const order = { kind: PAYMENT_KINDS, amount: "count", id: "text", refundOf: "count", fixed: "flag" } as const;
  const moreOrder = { by: "text", refundedBefore: "count", lostUid: "uid", all: "flag" } as const;
  const [balance, counter] = [{ near: "foundBalance" }, { near: "foundCounter" }];
  return {
    boot: { cause: records.BOOT_CAUSES, detail: "text" },
    access: { uid: "uid", granted: "flag", reason: records.REASONS },
    door: { action: records.DOOR_ACTIONS, by: "text" },
    alarm: { kind: records.ALARMS, active: "flag" },
    admin: { action: records.ADMIN_ACTIONS, by: "text", uid: "uid", detail: "text", ledgerId: "text" },
    intent: { ...card, ...order, delta: "signed", reversal: "flag", ...moreOrder },
    payment: {
      ...card, ...order, outcome: records.OUTCOMES, reason: records.REASONS, intent: "count",
      change: "signed", balance, counter, ...moreOrder, pulseOwed: "flag",
    },
    settlement: {
      ...card, ...order, intent: "count", result: records.SETTLEMENTS, abandoned: "flag", counter, ...moreOrder,
    },
    check: { ...card, reason: records.REASONS, balance },
    pulse: { till: "count", uid: "uid" },
  };
}

/** The stored type byte is the position in these, plus one. */
const TYPES = Object.keys(layouts());
const FIELDS = Object.values(layouts()).map((layout) => Object.keys(layout));
const CODINGS = Object.values(layouts()).map((layout) => Object.values<Coding>(layout));

// Each of these writes at `at`, and gives the offset after what it wrote.

function putCount(bytes: Uint8Array, at: number, value: number): number {
  if ((value & 0x7f) !== value) {
    if (!Number.isSafeInteger(value) || value < 0) throw new RangeError(`cannot store ${value} in a record`);
    for (; value >= 0x80; value = (value - (value & 0x7f)) / 0x80) bytes[at++] = 0x80 | value;
  }
  bytes[at] = value;
  return at + 1;
}

function putSigned(bytes: Uint8Array, at: number, value: number): number {
  return putCount(bytes, at, value < 0 ? -2 * value - 1 : 2 * value);
}

function putNear(
  bytes: Uint8Array,
  at: number,
  value: number,
  coding: { near: string },
  values: Values,
): number {
  return putSigned(bytes, at, value - ((values[coding.near] as number) ?? 0));
}

function putChoice(bytes: Uint8Array, at: number, value: string, choices: readonly string[]): number {
  return putCount(bytes, at, choices.indexOf(value));
}

function putFlag(bytes: Uint8Array, at: number, value: boolean): number {
  bytes[at] = value ? 1 : 0;
  return at + 1;
}

function putUid(bytes: Uint8Array, at: number, uid: number): number {
  new DataView(bytes.buffer).setUint32(at, uid);
  return at + 4;
}

function putText(bytes: Uint8Array, at: number, text: string): number {
  let length = 0;
  // Ids and callers are nearly always ASCII, which needs no encoder.
  for (let code; length < MAX_TEXT_BYTES && (code = text.charCodeAt(length)) < 0x80;)
    bytes[at + ++length] = code;
  if (length < text.length) {
    const encoded = encodeUtf8(text.slice(0, MAX_TEXT_BYTES + 1));
    length = Math.min(encoded.length, MAX_TEXT_BYTES);
    while ((encoded[length] & 0xc0) === 0x80) length--;
    bytes.set(encoded.subarray(0, length), at + 1);
  }
  bytes[at] = length;
  return at + 1 + length;
}

type Putter = (bytes: Uint8Array, at: number, value: never, coding: never, values: Values) => number;

function putterOf(coding: Coding): Putter {
  if (typeof coding === "object") return "near" in coding ? putNear : putChoice;
  return { uid: putUid, count: putCount, signed: putSigned, flag: putFlag, text: putText }[coding];
}

const PUTTERS = CODINGS.map((codings) => codings.map(putterOf));

export function encodeRecord(record: LedgerRecord): { type: number; payload: Uint8Array } {
  const index = TYPES.indexOf(record.type);
  const fields = FIELDS[index];
  const codings = CODINGS[index];
  const putters = PUTTERS[index];
  const values = record as unknown as Values;
  const bytes = new Uint8Array(SCRATCH_BYTES);
  let end = FIELDS_AT;
  let present = 0;
  for (let bit = 0, count = fields.length, value; bit < count; bit++) {
    if ((value = values[fields[bit]]) === undefined) continue;
    present |= 1 << bit;
    end = putters[bit](bytes, end, value as never, codings[bit] as never, values);
  }
  const head = putCount(bytes, 0, present);
  bytes.copyWithin(head, FIELDS_AT, end);
  return { type: index + 1, payload: bytes.subarray(0, head + end - FIELDS_AT) };
}

/** The UID is the first field of an `access`, whose bits take one byte. */
export function setAccessUid(payload: Uint8Array, uid: number): void {
  putUid(payload, 1, uid);
}

class PayloadReader {
  readonly #bytes: Uint8Array;
  #offset = 0;
  #overflowed = false;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  get malformed(): boolean {
    return this.#overflowed || this.#offset > this.#bytes.length;
  }

  count(): number {
    let value = this.#byte();
    if (value < 0x80) return value;
    value -= 0x80;
    for (let byte = 0x80, scale = 0x80; byte >= 0x80; scale *= 0x80) {
      byte = this.#byte();
      value += (byte & 0x7f) * scale;
    }
    this.#overflowed ||= !Number.isSafeInteger(value);
    return value;
  }

  field(coding: Coding, values: Values): unknown {
    if (coding === "count") return this.count();
    if (coding === "uid")
      return ((this.#byte() << 24) | (this.#byte() << 16) | (this.#byte() << 8) | this.#byte()) >>> 0;
    if (coding === "signed") return this.#signed();
    if (coding === "flag") return this.#byte() !== 0;
    if (coding === "text") return this.#text();
    if ("near" in coding) return ((values[coding.near] as number) ?? 0) + this.#signed();
    const index = this.count();
    return coding[index] ?? `unknown-${index}`;
  }

  #byte(): number {
    return this.#bytes[this.#offset++] ?? 0;
  }

  #signed(): number {
    const value = this.count();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }

  #text(): string {
    const length = this.#byte();
    return decodeUtf8(this.#bytes.subarray(this.#offset, (this.#offset += length)));
  }
}

/** Fields that a later release added are passed over. */
export function decodeRecord(type: number, payload: Uint8Array): LedgerRecord | UnknownRecord {
  const fields = FIELDS[type - 1];
  if (!fields) return { type: "unknown" };
  const codings = CODINGS[type - 1];
  const reader = new PayloadReader(payload);
  const present = reader.count();
  const values: Values = { type: TYPES[type - 1] };
  for (let bit = 0; bit < fields.length; bit++) {
    if (present & (1 << bit)) values[fields[bit]] = reader.field(codings[bit], values);
  }
  return reader.malformed ? { type: "unknown" } : (values as unknown as LedgerRecord);
}
