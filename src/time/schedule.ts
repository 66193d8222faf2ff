/** Whether a local time lies within a weekly schedule. */

import { MINUTES_PER_DAY, daysSinceMonday, isWholeBetween } from "./calendar.js";
import { isDay } from "./dates.js";
import { HOLIDAY_BIT, spanFault, type Span } from "./span.js";
import { type LocalTime, type Zone, firstShownFrom } from "./zone.js";

export { checkSpan, formatSpan, parseSpan, type Span } from "./span.js";

/**
 * A span belongs to the day on which it starts, so a night shift begun on the eve of a holiday runs to its
 * end. A damaged span or time matches nothing: the lock stays shut, and no exception restarts the device.
 */
export function isWithin(spans: readonly Span[], holidays: readonly number[], local: LocalTime): boolean {
  const { day, minute } = local;
  if (!isDay(day) || !isWholeBetween(minute, 0, MINUTES_PER_DAY - 1)) return false;
  const today = dayBit(day, holidays);
  const yesterday = dayBit(day - 1, holidays);
  return spans.some((span) => {
    if (spanFault(span)) return false;
    const { days, start, end } = span;
    const hasStartedToday = (days & today) !== 0 && minute >= start;
    if (start < end) return hasStartedToday && minute < end;
    return hasStartedToday || ((days & yesterday) !== 0 && minute < end);
  });
}

/** Each weekday comes twice in these, so at least once with no change of offset. */
const ORDINARY_DAYS = 16;

/** Whether the spans leave a gap after `from` and up to `to`. One that lies wholly in the hour that the zone skips is none. */
export function endsBetween(
  spans: readonly Span[],
  holidays: readonly number[],
  from: LocalTime,
  to: LocalTime,
  zone: Zone,
): boolean {
  const [first, last] = [from, to].map(({ day, minute }) => day * MINUTES_PER_DAY + minute);
  // A day's gaps depend only on what kind of day it and its eve are, so each such pair is searched once.
  const gapless: number[] = [];
  let ordinaryDays = 0;
  for (let day = from.day; day <= to.day; day++) {
    const pair = (dayBit(day - 1, holidays) << 8) | dayBit(day, holidays);
    let searched = day > from.day;
    for (const { end } of gapless.includes(pair) ? [] : spans) {
      const minute = end % MINUTES_PER_DAY;
      const at = day * MINUTES_PER_DAY + minute;
      if (at <= first || at > last || isWithin(spans, holidays, { day, minute })) continue;
      if (!isWithin(spans, holidays, firstShownFrom(zone, { day, minute }))) return true;
      searched = false;
    }
    if (searched && !gapless.includes(pair)) gapless.push(pair);
    const isHoliday = (pair & HOLIDAY_BIT) !== 0;
    if (ordinaryDays < ORDINARY_DAYS) ordinaryDays = isHoliday ? 0 : ordinaryDays + 1;
    else if (!isHoliday) day = nextHoliday(day, holidays) - 1;
  }
  return false;
}

function nextHoliday(day: number, holidays: readonly number[]): number {
  return holidays.reduce((next, holiday) => (holiday > day && holiday < next ? holiday : next), Infinity);
}

/** A holiday is not also a weekday. */
function dayBit(day: number, holidays: readonly number[]): number {
  return holidays.includes(day) ? HOLIDAY_BIT : 1 << daysSinceMonday(day);
}
