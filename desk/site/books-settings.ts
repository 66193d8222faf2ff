/** How a site's reports show money and days. No unit needs any of this. */

import { checkInteger } from "../../src/check.js";
import { formatMinute } from "../../src/time/dates.js";
import { type Zone, localTime } from "../../src/time/zone.js";
import { quote } from "../wording.js";

export const MAX_DECIMALS = 4;

export interface BooksSettings {
  currency?: string;
  /** How many digits of an amount in minor units come after the point. */
  decimals?: number;
  /** As HH:MM. */
  dayStarts?: string;
}

export function checkCurrency(currency: unknown): string {
  const text = typeof currency === "string" ? currency.trim() : "";
  if (!/^[\p{L}\p{M}\p{Sc}.]{1,12}$/u.test(text))
    throw new RangeError("a currency is a code, a sign or a word of up to 12 letters, such as EUR");
  return /^[a-z]{3}$/i.test(text) && Intl.supportedValuesOf("currency").includes(text.toUpperCase())
    ? text.toUpperCase()
    : text;
}

/** Two, unless the currency's code says otherwise, as JPY does. */
export function defaultDecimals(currency: string | null): number {
  if (!currency || !/^[A-Z]{3}$/.test(currency)) return 2;
  return (
    new Intl.NumberFormat("en", { style: "currency", currency }).resolvedOptions().maximumFractionDigits ?? 2
  );
}

/** Gives the minute of the day. */
export function parseDayStart(time: unknown): number {
  const match = typeof time === "string" ? /^([01]?\d|2[0-3]):([0-5]\d)$/.exec(time.trim()) : null;
  if (!match) throw new RangeError("a day starts at a time from 00:00 to 23:59, such as 06:00");
  return Number(match[1]) * 60 + Number(match[2]);
}

/** In days since 1970. A time before the day's start belongs to the day before. */
export function dayOfTakings(zone: Zone, dayStartMinute: number, unixSeconds: number): number {
  const { day, minute } = localTime(zone, unixSeconds);
  return day - Number(minute < dayStartMinute);
}

export function checkDayStart(time: unknown): string {
  return formatMinute(parseDayStart(time));
}

export function checkBooksSettings({
  currency,
  decimals,
  dayStarts,
  ...others
}: Record<string, unknown>): BooksSettings {
  const [stray] = Object.keys(others);
  if (stray !== undefined)
    throw new RangeError(`there is no ${quote(stray)}; use currency, decimals, dayStarts`);
  return {
    currency: currency === undefined ? undefined : checkCurrency(currency),
    decimals: decimals === undefined ? undefined : checkInteger("decimals", decimals, 0, MAX_DECIMALS),
    dayStarts: dayStarts === undefined ? undefined : checkDayStart(dayStarts),
  };
}
