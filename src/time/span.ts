/** One span of a weekly schedule: its stored form, and its text. */

import { MINUTES_PER_DAY, isWholeBetween } from "./calendar.js";
import { formatMinute } from "./dates.js";
import { checkText, refusal, type TextForm } from "./refusal.js";

/** Stored as JSON in flash, so the names and their meaning are final. */
export interface Span {
  /** The days on which it starts: bit 0 is Monday, bit 6 Sunday, bit 7 holidays. */
  days: number;
  /** Minutes since midnight: 0 to 1439. */
  start: number;
  /** Exclusive: 0 to 1440. Below `start`, it lies in the next day. Never equal to `start`. */
  end: number;
}

export const HOLIDAY_BIT = 0x80;
const WHOLE_WEEK = 0x7f;
const DAY_NAMES = Object.freeze(["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]);

const DAYS: TextForm = Object.freeze({ name: "days", example: "Mon-Fri or Sat,Sun,Hol", maxLength: 64 });
const HOURS: TextForm = Object.freeze({ name: "hours", example: "08:00-18:00", maxLength: 32 });

export function parseSpan(days: string, hours: string): Span {
  return { days: parseDays(days), ...parseHours(hours) };
}

export function formatSpan(span: Span): { days: string; hours: string } {
  const { days, start, end } = checkSpan(span);
  return { days: formatDays(days), hours: `${formatMinute(start)}-${formatMinute(end)}` };
}

/** Gives a copy with only the three fields, so that nothing else reaches flash. */
export function checkSpan(value: unknown): Span {
  const fault = spanFault(value);
  if (fault) throw new RangeError(`${fault}; for example {"days":31,"start":480,"end":1080}`);
  const { days, start, end } = value as Span;
  return { days, start, end };
}

/** Why `value` is not a span, or undefined if it is one. Allocates nothing. */
export function spanFault(value: unknown): string | undefined {
  if (typeof value !== "object" || value === null) return "a span must be an object";
  const { days, start, end } = value as Record<string, unknown>;
  if (!isWholeBetween(days, 1, WHOLE_WEEK | HOLIDAY_BIT))
    return "a span's days must be a bit mask from 1 to 255";
  if (!isWholeBetween(start, 0, MINUTES_PER_DAY - 1)) return "a span's start must be a minute from 0 to 1439";
  if (!isWholeBetween(end, 0, MINUTES_PER_DAY)) return "a span's end must be a minute from 0 to 1440";
  return start === end ? "a span's start and end must differ" : undefined;
}

function parseDays(text: string): number {
  checkText(DAYS, text);
  let days = 0;
  for (const item of text.toLowerCase().split(",")) days |= parseDayItem(text, item.trim());
  return days;
}

function parseDayItem(text: string, item: string): number {
  if (item === "hol") return HOLIDAY_BIT;
  const ends = item.split("-").map((name) => DAY_NAMES.findIndex((it) => it.toLowerCase() === name));
  if (ends.length > 2 || ends.includes(-1)) {
    throw refusal(DAYS, text, `list any of ${DAY_NAMES.join(", ")}, ranges of these, and Hol for holidays`);
  }
  if (ends[0] === ends[1])
    throw refusal(DAYS, text, "a range from a day to itself could mean one day or all seven");
  const [first, last = first] = ends;
  let days = 0;
  for (let step = 0; step <= (last - first + 7) % 7; step++) days |= 1 << ((first + step) % 7);
  return days;
}

function parseHours(text: string): { start: number; end: number } {
  checkText(HOURS, text);
  const match = /^(\d\d?):([0-5]\d)-(\d\d?):([0-5]\d)$/.exec(text);
  if (!match)
    throw refusal(HOURS, text, "write hh:mm-hh:mm on the 24-hour clock, with minutes from 00 to 59");
  const start = Number(match[1]) * 60 + Number(match[2]);
  const end = Number(match[3]) * 60 + Number(match[4]);
  if (start >= MINUTES_PER_DAY) throw refusal(HOURS, text, "the start must be from 00:00 to 23:59");
  if (end > MINUTES_PER_DAY)
    throw refusal(HOURS, text, "the end must be from 00:00 to 24:00 (a night is 22:00-06:00)");
  if (start === end)
    throw refusal(HOURS, text, "an equal start and end could mean never or always (all day is 00:00-24:00)");
  return { start, end };
}

function formatDays(days: number): string {
  const items = (days & WHOLE_WEEK) === WHOLE_WEEK ? ["Mon-Sun"] : formatRuns(days);
  if (days & HOLIDAY_BIT) items.push("Hol");
  return items.join(",");
}

/** Runs of days in a week with at least one gap. A run may pass Sunday, as Fri-Mon does. */
function formatRuns(days: number): string[] {
  const has = (weekday: number): boolean => (days & (1 << (weekday % 7))) !== 0;
  const runs: string[] = [];
  for (let first = 0; first < 7; first++) {
    if (!has(first) || has(first + 6)) continue;
    let last = first;
    while (last < first + 6 && has(last + 1)) last++;
    if (last === first) runs.push(DAY_NAMES[first]);
    else runs.push(`${DAY_NAMES[first]}${last === first + 1 ? "," : "-"}${DAY_NAMES[last % 7]}`);
  }
  return runs;
}
