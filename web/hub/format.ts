/** Times in the site's zone and amounts in its currency, written the way of the browser's language. */

import { type Zone, parseZone, offsetSeconds } from "../../src/time/zone.js";
import { parseAmount } from "../shared/money.js";
import type { Session } from "./session.js";

const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeZone: "UTC" });
const MOMENT = new Intl.DateTimeFormat(undefined, {
  dateStyle: "medium",
  timeStyle: "short",
  timeZone: "UTC",
});

let site: Session["site"] | undefined;
let zone: Zone;
let amounts: Intl.NumberFormat;
/** A currency that is a word or a sign, which Intl does not know. */
let suffix = "";

export function formatFor(details: Session["site"]): void {
  if (details === site) return;
  site = details;
  const { currency = "", decimals } = details;
  const isCode = /^[A-Z]{3}$/.test(currency);
  zone = parseZone(details.zone);
  amounts = new Intl.NumberFormat(undefined, {
    ...(isCode && { style: "currency", currency }),
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  });
  suffix = isCode || !currency ? "" : ` ${currency}`;
}

function local(seconds: number): number {
  return (seconds + offsetSeconds(zone, seconds)) * 1000;
}

export function when(seconds: number): string {
  return MOMENT.format(local(seconds));
}

export function day(seconds: number): string {
  return DAY.format(local(seconds));
}

export function ago(seconds: number): string {
  const minutes = Math.floor((Date.now() / 1000 - seconds) / 60);
  if (minutes < 1) return "just now";
  if (minutes < 120) return `${count(minutes, "minute")} ago`;
  const hours = Math.floor(minutes / 60);
  return `${hours < 48 ? count(hours, "hour") : count(Math.floor(hours / 24), "day")} ago`;
}

export function money(minorUnits: number): string {
  return amounts.format(minorUnits / 10 ** (site?.decimals ?? 2)) + suffix;
}

/** Gives minor units, or undefined for what is no amount. */
export function parseMoney(text: string): number | undefined {
  return parseAmount(text, site?.decimals ?? 2);
}

export function count(number: number, noun: string, plural = `${noun}s`): string {
  return `${number.toLocaleString()} ${number === 1 ? noun : plural}`;
}
