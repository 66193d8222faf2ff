/** Dates and instants as ISO 8601 text. A day is a count of days since 1970-01-01. */

import {
  SECONDS_PER_DAY,
  SECONDS_PER_HOUR,
  daysInMonth,
  firstDayOfMonth,
  isWholeBetween,
  monthOf,
  yearOf,
} from "./calendar.js";
import { checkText, refusal, type TextForm } from "./refusal.js";

/** 2149-01-01: every day fits in 16 bits. */
export const LAST_DAY = 65_379;
export const LAST_UNIX_SECOND = (LAST_DAY + 1) * SECONDS_PER_DAY - 1;

/** A zone's offset can carry the local date this far outside the range. */
const ZONE_MARGIN_DAYS = 2;
const RANGE = "from 1970-01-01 to 2149-01-01";

const DATE: TextForm = Object.freeze({ name: "date", example: "2027-03-29", maxLength: 32 });
const INSTANT: TextForm = Object.freeze({ name: "time", example: "2027-03-29T06:10:00Z", maxLength: 48 });

export function parseDate(text: string): number {
  checkText(DATE, text);
  if (!/^\d{4}-\d\d-\d\d$/.test(text)) throw refusal(DATE, text, "write it as YYYY-MM-DD");
  return leadingDay(DATE, text);
}

export function formatDate(day: number): string {
  checkDay(day);
  const year = yearOf(day);
  const month = monthOf(year, day);
  return `${year}-${twoDigits(month)}-${twoDigits(day - firstDayOfMonth(year, month) + 1)}`;
}

/** Gives Unix milliseconds; finer digits are dropped. */
export function parseInstant(text: string): number {
  checkText(INSTANT, text);
  const match = /^\d{4}-\d\d-\d\dT(\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?(Z|[+-]\d\d:\d\d)?$/.exec(text);
  if (!match)
    throw refusal(INSTANT, text, "write it as YYYY-MM-DDThh:mm:ss, then Z or an offset like +02:00");
  const [, hours, minutes, seconds = "0", fraction = "", offset] = match;
  if (!offset) throw refusal(INSTANT, text, "it must end in Z for UTC, or in an offset like +02:00");

  const timeOfDay = secondsOfDay(hours, minutes, seconds);
  if (timeOfDay === undefined)
    throw refusal(INSTANT, text, "the time of day must be from 00:00:00 to 23:59:59");
  const shift = offset === "Z" ? 0 : secondsOfDay(offset.slice(1, 3), offset.slice(4), "0");
  if (shift === undefined) throw refusal(INSTANT, text, "the offset must be from -23:59 to +23:59");

  const unixSeconds =
    leadingDay(INSTANT, text) * SECONDS_PER_DAY + timeOfDay + (offset[0] === "-" ? shift : -shift);
  if (unixSeconds < 0 || unixSeconds > LAST_UNIX_SECOND)
    throw refusal(INSTANT, text, `it must be ${RANGE} in UTC`);
  return unixSeconds * 1000 + Number(fraction.padEnd(3, "0").slice(0, 3));
}

/** Left to the engine's own code, as a download does this for every record. */
export function formatInstant(unixSeconds: number): string {
  return `${new Date(1000 * checkUnixSeconds(unixSeconds)).toISOString().slice(0, 19)}Z`;
}

/** Minutes since midnight as `08:05`. */
export function formatMinute(minute: number): string {
  return `${twoDigits(Math.floor(minute / 60))}:${twoDigits(minute % 60)}`;
}

/** Gives whole seconds. The upper limit also catches milliseconds passed by mistake. */
export function checkUnixSeconds(value: unknown): number {
  if (typeof value === "number" && value >= 0 && value < LAST_UNIX_SECOND + 1) return Math.floor(value);
  throw new RangeError(`time must be Unix seconds ${RANGE}; for example 1806300600`);
}

export function isDay(value: unknown): value is number {
  return isWholeBetween(value, -ZONE_MARGIN_DAYS, LAST_DAY + ZONE_MARGIN_DAYS);
}

function checkDay(value: unknown): void {
  if (!isDay(value)) throw new RangeError(`day must be a whole count of days ${RANGE}; for example 20906`);
}

/** `text` is known to begin with digits in the shape YYYY-MM-DD. */
function leadingDay(form: TextForm, text: string): number {
  const [year, month, dayOfMonth] = text.slice(0, 10).split("-").map(Number);
  if (month < 1 || month > 12) throw refusal(form, text, "the month must be from 01 to 12");
  const length = daysInMonth(year, month);
  if (dayOfMonth < 1 || dayOfMonth > length) throw refusal(form, text, `that month has days 01 to ${length}`);
  const day = firstDayOfMonth(year, month) + dayOfMonth - 1;
  if (day < 0 || day > LAST_DAY) throw refusal(form, text, `it must be ${RANGE}`);
  return day;
}

function secondsOfDay(hours: string, minutes: string, seconds: string): number | undefined {
  if (Number(hours) > 23 || Number(minutes) > 59 || Number(seconds) > 59) return undefined;
  return Number(hours) * SECONDS_PER_HOUR + Number(minutes) * 60 + Number(seconds);
}

function twoDigits(value: number): string {
  return String(value).padStart(2, "0");
}
