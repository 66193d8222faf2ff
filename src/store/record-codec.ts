/** A record's payload: a bit for each field that is present, then those fields in the order given here. */

import { decodeUtf8, encodeUtf8 } from "../utf8.js";
import * as records from "./records.js";
import type { LedgerRecord, UnknownRecord } from "./records.js";

/** `{ near }` stores a number as its difference from an earlier field, which is shorter. */
type Coding = "uid" | "count" | "signed" | "flag" | "text" | readonly string[] | { near: string };
type Layout = readonly (readonly [name: string, coding: Coding])[];
type Values = Record<string, unknown>;

const LONGEST_TEXT_BYTES = 64;

const CARD: Layout = [
  ["till", "count"],
  ["uid", "uid"],
  ["foundBalance", "count"],
  ["foundCounter", "count"],
  ["foundTill", "count"],
];

const ORDER: Layout = [
  ["kind", records.PAYMENT_KINDS],
  ["amount", "count"],
  ["id", "text"],
  ["refundOf", "count"],
  ["fixed", "flag"],
];

/** The stored type byte is the position here, plus one. */
// prettier-ignore
const TYPES: readonly (readonly [LedgerRecord["type"], Layout])[] = [
  ["boot", [["cause", records.BOOT_CAUSES], ["detail", "text"]]],
  ["access", [["uid", "uid"], ["granted", "flag"], ["reason", records.REASONS]]],
  ["door", [["action", records.DOOR_ACTIONS], ["by", "text"]]],
  ["alarm", [["kind", records.ALARMS], ["active", "flag"]]],
  ["admin", [["action", records.ADMIN_ACTIONS], ["by", "text"], ["uid", "uid"], ["detail", "text"]]],
  ["intent", [...CARD, ...ORDER, ["delta", "signed"], ["reversal", "flag"]]],
  ["payment", [
    ...CARD, ...ORDER, ["outcome", records.OUTCOMES], ["reason", records.REASONS], ["intent", "count"],
    ["change", "signed"], ["balance", { near: "foundBalance" }], ["counter", { near: "foundCounter" }],
  ]],
  ["settlement", [
    ...CARD, ...ORDER, ["intent", "count"], ["result", records.SETTLEMENTS],
    ["abandoned", "flag"], ["counter", { near: "foundCounter" }],
  ]],
  ["check", [...CARD, ["reason", records.REASONS], ["balance", { near: "foundBalance" }]]],
];

function pushCount(bytes: number[], value: number): void {
  if (!Number.isSafeInteger(value) || value < 0) throw new RangeError(`cannot store ${value} in a record`);
  for (; value >= 0x80; value = Math.floor(value / 0x80)) bytes.push(0x80 | (value % 0x80));
  bytes.push(value);
}

function pushSigned(bytes: number[], value: number): void {
  pushCount(bytes, value < 0 ? -2 * value - 1 : 2 * value);
}

function pushText(bytes: number[], text: string): void {
  const encoded = encodeUtf8(text.slice(0, LONGEST_TEXT_BYTES + 1));
  let length = Math.min(encoded.length, LONGEST_TEXT_BYTES);
  while ((encoded[length] & 0xc0) === 0x80) length--;
  bytes.push(length);
  for (let i = 0; i < length; i++) bytes.push(encoded[i]);
}

function pushField(bytes: number[], coding: Coding, value: unknown, values: Values): void {
  const number = value as number;
  if (coding === "uid") bytes.push(number >>> 24, (number >> 16) & 255, (number >> 8) & 255, number & 255);
  else if (coding === "count") pushCount(bytes, number);
  else if (coding === "signed") pushSigned(bytes, number);
  else if (coding === "flag") bytes.push(value ? 1 : 0);
  else if (coding === "text") pushText(bytes, value as string);
  else if ("near" in coding) pushSigned(bytes, number - ((values[coding.near] as number) ?? 0));
  else pushCount(bytes, coding.indexOf(value as string));
}

export function encodeRecord(record: LedgerRecord): { type: number; payload: Uint8Array } {
  const index = TYPES.findIndex(([name]) => name === record.type);
  const fields = TYPES[index][1];
  const values = record as unknown as Values;
  const body: number[] = [];
  let present = 0;
  for (let bit = 0; bit < fields.length; bit++) {
    const value = values[fields[bit][0]];
    if (value === undefined) continue;
    present |= 1 << bit;
    pushField(body, fields[bit][1], value, values);
  }
  const head: number[] = [];
  pushCount(head, present);
  return { type: index + 1, payload: new Uint8Array(head.concat(body)) };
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
    let value = 0;
    for (let scale = 1; ; scale *= 0x80) {
      const byte = this.#byte();
      value += (byte & 0x7f) * scale;
      this.#overflowed ||= !Number.isSafeInteger(value);
      if (byte < 0x80) return value;
    }
  }

  field(coding: Coding, values: Values): unknown {
    if (coding === "uid")
      return ((this.#byte() << 24) | (this.#byte() << 16) | (this.#byte() << 8) | this.#byte()) >>> 0;
    if (coding === "count") return this.count();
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
  if (!TYPES[type - 1]) return { type: "unknown" };
  const [name, fields] = TYPES[type - 1];
  const reader = new PayloadReader(payload);
  const present = reader.count();
  const values: Values = { type: name };
  for (let bit = 0; bit < fields.length; bit++) {
    if (present & (1 << bit)) values[fields[bit][0]] = reader.field(fields[bit][1], values);
  }
  return reader.malformed ? { type: "unknown" } : (values as unknown as LedgerRecord);
}
