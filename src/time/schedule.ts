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

/**
 * Whether the spans leave a gap after `from` and up to `to`. It looks at the last week alone. A gap that lies wholly
 * in the hour that the zone skips is none.
 */
export function endsBetween(
  spans: readonly Span[],
  holidays: readonly number[],
  from: LocalTime,
  to: LocalTime,
  zone: Zone,
): boolean {
  const [first, last] = [from, to].map(({ day, minute }) => day * MINUTES_PER_DAY + minute);
  for (let day = Math.max(from.day, to.day - 7); day <= to.day; day++) {
    for (const { end } of spans) {
      const minute = end % MINUTES_PER_DAY;
      const at = day * MINUTES_PER_DAY + minute;
      if (at <= first || at > last || isWithin(spans, holidays, { day, minute })) continue;
      if (!isWithin(spans, holidays, firstShownFrom(zone, { day, minute }))) return true;
    }
  }
  return false;
}

/** A holiday is not also a weekday. */
function dayBit(day: number, holidays: readonly number[]): number {
  return holidays.includes(day) ? HOLIDAY_BIT : 1 << daysSinceMonday(day);
}
