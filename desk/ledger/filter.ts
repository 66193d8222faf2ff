import type { StoredRecord } from "../../src/model/records.js";
import { parseDate, parseInstant } from "../../src/time/dates.js";
import { type Zone, localTime } from "../../src/time/zone.js";

export type Moment = { day: number } | { unixSeconds: number };

/** A record must pass all that are given. Every bound is inclusive. */
export interface Filter {
  type?: string[];
  uid?: number;
  since?: Moment;
  until?: Moment;
  fromSeq?: number;
  toSeq?: number;
  /** Applied after the others. */
  last?: number;
}

export function parseMoment(text: string): Moment {
  return text.includes(":")
    ? { unixSeconds: Math.floor(parseInstant(text) / 1000) }
    : { day: parseDate(text) };
}

export function isFiltering({ type, uid, since, until, fromSeq, toSeq, last }: Filter): boolean {
  return [type, uid, since, until, fromSeq, toSeq, last].some((it) => it !== undefined);
}

/** Returns undefined if it depends on the time of a record that has none. */
export function passes(record: StoredRecord, filter: Filter, zone: Zone): boolean | undefined {
  const { type, uid, since, until, fromSeq = 0, toSeq = Infinity } = filter;
  const { seq, time } = record;
  if (seq < fromSeq || seq > toSeq || (type && !type.includes(record.type))) return false;
  if (uid !== undefined && !("uid" in record && record.uid === uid)) return false;
  if (!since && !until) return true;
  if (time === undefined) return undefined;
  const after = (moment: Moment): number =>
    "day" in moment ? localTime(zone, time).day - moment.day : time - moment.unixSeconds;
  return (!since || after(since) >= 0) && (!until || after(until) <= 0);
}
