/** Ledger records as JSON: in events, in the API and in exports. */

import { formatUid } from "../mifare/uid.js";
import type { LedgerRecord, StoredRecord } from "../model/records.js";
import type { Ledger } from "../store/index.js";
import { decodeRecord } from "../store/record-codec.js";
import { formatInstant } from "../time/dates.js";

export type Fields = Record<string, unknown>;

/** A record's event is named after its type, and has `seq` if the ledger holds it. */
export interface WicketEvent extends Fields {
  event: string;
}

export type Listener = (event: WicketEvent) => void;

function publicFields(record: LedgerRecord | StoredRecord, into: Fields): Fields {
  // On XS this costs half as much as `for in`.
  const names = Object.keys(record);
  for (let i = 0, { length } = names; i < length; i++) {
    const name = names[i];
    const value = record[name as keyof typeof record] as unknown;
    if (value === undefined || name === "type" || name === "time") continue;
    into[name] = name === "uid" || name === "lostUid" ? formatUid(value as number) : value;
  }
  return into;
}

export function eventOf(record: LedgerRecord, seq: number | undefined): WicketEvent {
  const event = publicFields(record, { event: record.type }) as WicketEvent;
  if (seq !== undefined) event.seq = seq;
  return event;
}

/** `time` is null for a record made with no clock. */
export function describeRecord(record: StoredRecord): Fields {
  const time = record.time === undefined ? null : formatInstant(record.time);
  return publicFields(record, { seq: record.seq, time, type: record.type });
}

export function* readRecords(
  ledger: Ledger,
  options?: { from?: number; backward?: boolean },
): Generator<StoredRecord> {
  for (const { seq, time, type, payload } of ledger.read(options)) {
    yield Object.assign(decodeRecord(type, payload), { seq, time });
  }
}

export function recordAt(ledger: Ledger, seq: number): StoredRecord | undefined {
  for (const record of readRecords(ledger, { from: seq })) return record.seq === seq ? record : undefined;
  return undefined;
}
