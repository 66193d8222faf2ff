/** Gregorian arithmetic on days since 1970-01-01. Callers check the arguments. Months run from 1 to 12. */

export const SECONDS_PER_HOUR = 3600;
export const SECONDS_PER_DAY = 86_400;
export const MINUTES_PER_DAY = 1440;

const DAYS_BEFORE_MONTH = Object.freeze([0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365]);
const LEAP_DAYS_BEFORE_1970 = 477;

export function isWholeBetween(value: unknown, min: number, max: number): value is number {
  return typeof value === "number" && Number.isInteger(value) && value >= min && value <= max;
}

export function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

export function firstDayOfYear(year: number): number {
  const past = year - 1;
  const leapDays = Math.floor(past / 4) - Math.floor(past / 100) + Math.floor(past / 400);
  return (year - 1970) * 365 + leapDays - LEAP_DAYS_BEFORE_1970;
}

/** Month 13 is the next January. */
export function firstDayOfMonth(year: number, month: number): number {
  return firstDayOfYear(year) + DAYS_BEFORE_MONTH[month - 1] + (month > 2 && isLeapYear(year) ? 1 : 0);
}

export function daysInMonth(year: number, month: number): number {
  return DAYS_BEFORE_MONTH[month] - DAYS_BEFORE_MONTH[month - 1] + (month === 2 && isLeapYear(year) ? 1 : 0);
}

export function yearOf(day: number): number {
  // Right, or one too high, until the ignored leap days add up to a year: some 1,500 years from now.
  const guess = 1970 + Math.floor(day / 365);
  return day < firstDayOfYear(guess) ? guess - 1 : guess;
}

export function monthOf(year: number, day: number): number {
  // No month is longer than 31 days, so this is right or one too low.
  const guess = 1 + Math.floor((day - firstDayOfYear(year)) / 31);
  return day < firstDayOfMonth(year, guess + 1) ? guess : guess + 1;
}

/** 0 is Monday; 1970-01-01 was a Thursday. */
export function daysSinceMonday(day: number): number {
  return ((day % 7) + 10) % 7;
}
