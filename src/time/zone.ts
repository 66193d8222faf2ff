/** Local time under a POSIX TZ rule. */

import {
  SECONDS_PER_DAY,
  daysInMonth,
  daysSinceMonday,
  firstDayOfMonth,
  firstDayOfYear,
  isLeapYear,
  yearOf,
} from "./calendar.js";
import { checkUnixSeconds } from "./dates.js";
import type { Daylight, Transition, TransitionDate, Zone } from "./zone-rule.js";

export { parseZone, type Zone } from "./zone-rule.js";

export interface LocalTime {
  /** Days since 1970-01-01. */
  day: number;
  /** Since midnight: 0 to 1439. */
  minute: number;
}

/** How far a transition can come before its own year: 168 hours of time and 26 of offset. */
const MAX_SPILL_DAYS = 9;
const JULIAN_MARCH_FIRST = 60;

export function localTime(zone: Zone, unixSeconds: number): LocalTime {
  const seconds = checkUnixSeconds(unixSeconds) + offsetSeconds(zone, unixSeconds);
  const day = Math.floor(seconds / SECONDS_PER_DAY);
  return { day, minute: Math.floor((seconds - day * SECONDS_PER_DAY) / 60) };
}

/** As `localTime`, but it never runs back: through an hour that repeats, it stays at the latest time reached. */
export function steadyLocalTime(zone: Zone, unixSeconds: number): LocalTime {
  const offset = offsetSeconds(zone, unixSeconds);
  const shift = Math.abs(zone.standardOffsetSeconds - (zone.daylight?.offsetSeconds ?? offset));
  let [before, after] = [Math.max(0, unixSeconds - shift), unixSeconds];
  if (offsetSeconds(zone, before) <= offset) return localTime(zone, unixSeconds);
  while (after - before > 1) {
    const middle = Math.floor((before + after) / 2);
    if (offsetSeconds(zone, middle) > offset) before = middle;
    else after = middle;
  }
  return localTime(zone, before);
}

/** The given time or, if the zone skips that, the time to which it skips. */
export function firstShownFrom(zone: Zone, local: LocalTime): LocalTime {
  const { standardOffsetSeconds: standard, daylight } = zone;
  const wall = local.day * SECONDS_PER_DAY + 60 * local.minute;
  const offsets = [standard, daylight?.offsetSeconds ?? standard];
  if (offsets.some((offset) => offsetSeconds(zone, wall - offset) === offset)) return local;
  const lower = Math.min(...offsets);
  let [before, after] = [wall - Math.max(...offsets), wall - lower];
  while (after - before > 1) {
    const middle = Math.floor((before + after) / 2);
    if (offsetSeconds(zone, middle) === lower) before = middle;
    else after = middle;
  }
  return localTime(zone, after);
}

/** Local time minus UTC: 3600 in Berlin in winter. */
export function offsetSeconds(zone: Zone, unixSeconds: number): number {
  const now = checkUnixSeconds(unixSeconds);
  const { daylight } = zone;
  return daylight && isDaylight(daylight, now) ? daylight.offsetSeconds : zone.standardOffsetSeconds;
}

/**
 * Finds the latest start, and asks whether its period has ended. Looking only at the present year would
 * go wrong for transitions that spill over New Year, and for all-year rules, whose periods touch.
 */
function isDaylight({ start, end }: Daylight, now: number): boolean {
  const latestYear = yearOf(Math.floor(now / SECONDS_PER_DAY) + MAX_SPILL_DAYS);
  // The start of two years earlier is always past.
  for (let year = latestYear; year >= latestYear - 2; year--) {
    const startsAt = instantOf(start, year);
    if (startsAt > now) continue;
    const endsAt = instantOf(end, year);
    // An end before the start, as in the southern hemisphere, closed the period before this one.
    return now < (endsAt < startsAt ? instantOf(end, year + 1) : endsAt);
  }
  return false;
}

function instantOf(transition: Transition, year: number): number {
  return dayOf(transition.date, year) * SECONDS_PER_DAY + transition.utcSeconds;
}

function dayOf(date: TransitionDate, year: number): number {
  switch (date.kind) {
    case "ordinal":
      return firstDayOfYear(year) + date.day;
    case "julian":
      return firstDayOfYear(year) + date.day - (date.day >= JULIAN_MARCH_FIRST && isLeapYear(year) ? 0 : 1);
    case "weekday": {
      const first = firstDayOfMonth(year, date.month);
      const daysToFirstMatch = (date.daysSinceSunday + 6 - daysSinceMonday(first)) % 7;
      const days = daysToFirstMatch + (date.week - 1) * 7;
      return first + (days < daysInMonth(year, date.month) ? days : days - 7);
    }
  }
}
