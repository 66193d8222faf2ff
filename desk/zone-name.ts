/** From a time zone's IANA name to the POSIX rule that units use. It needs only `Intl`, so a page can import it. */

import { SECONDS_PER_DAY } from "../src/time/calendar.js";
import { parseZone } from "../src/time/zone.js";
import { quote } from "./wording.js";

interface Change {
  /** Unix seconds. */
  at: number;
  before: number;
  after: number;
}

/** The calendar repeats after 28 years, so a rule that fits them all fits every year. */
const CHECKED_SECONDS = 28 * 366 * SECONDS_PER_DAY;
/** Shorter than any period between two changes of the clocks. */
const STEP_SECONDS = 6 * SECONDS_PER_DAY;
/** "The Friday before the last Sunday" is written as another weekday, with a time beyond 0 to 24 hours. */
const DAY_SHIFTS = [0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6];
const LAST_WEEK = 5;
const DEFAULT_TIME = 2 * 3600;
/** Each knows the abbreviations of its own part of the world. */
const LOCALES = ["en-GB", "en-US", "en-AU"];

/** Takes a name such as Europe/Berlin, or a rule, which comes back unchanged. Throws a RangeError. */
export function zoneRuleFrom(text: string, now = Date.now() / 1000): string {
  // Not abbreviations: Intl takes BST for Bangladesh.
  if (/^(UTC|[A-Za-z]+\/[^,]*)$/i.test(text)) return ruleOfName(text, Math.floor(now));
  if (/^[A-Za-z_ ]+$/.test(text)) throw unknownName(text);
  parseZone(text);
  return text;
}

function ruleOfName(name: string, now: number): string {
  const offsetAt = offsetsOf(name);
  const changes = changesAfter(now, offsetAt);
  const period = (at: number): string => abbreviation(name, at, offsetAt(at));
  if (changes.length === 0) return period(now) + clock(-offsetAt(now));

  const starts = changes.filter(({ before, after }) => after > before);
  const ends = changes.filter(({ before, after }) => after < before);
  const [start, end] = [starts, ends].map(yearlyRule);
  if (!start || !end)
    throw new RangeError(
      `the clocks of ${name} do not change by one yearly rule, which is all that a unit can follow; give a POSIX TZ rule for the present, and change it when the clocks do`,
    );
  const { before: standard, after: daylight } = starts[0];
  const daylightOffset = daylight - standard === 3600 ? "" : clock(-daylight);
  return `${period(ends[0].at)}${clock(-standard)}${period(starts[0].at)}${daylightOffset},${start},${end}`;
}

function unknownName(name: string): RangeError {
  return new RangeError(
    `time zone ${quote(name)} is not known; give a name such as Europe/Berlin or America/New_York, or a POSIX TZ rule`,
  );
}

/** Local time minus UTC, in seconds. */
function offsetsOf(timeZone: string): (at: number) => number {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  } catch {
    throw unknownName(timeZone);
  }
  return (at) => {
    const [, sign, hours = 0, minutes = 0] =
      /GMT([+\u2212-])(\d\d):(\d\d)/.exec(format.format(at * 1000)) ?? [];
    const seconds = Number(hours) * 3600 + Number(minutes) * 60;
    return sign === "+" ? seconds : 0 - seconds;
  };
}

function changesAfter(now: number, offsetAt: (at: number) => number): Change[] {
  const changes: Change[] = [];
  let before = offsetAt(now);
  for (let from = now; from < now + CHECKED_SECONDS; from += STEP_SECONDS) {
    let [low, high] = [from, from + STEP_SECONDS];
    const after = offsetAt(high);
    if (after === before) continue;
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (offsetAt(middle) === before) low = middle;
      else high = middle;
    }
    changes.push({ at: high, before, after });
    before = after;
  }
  return changes;
}

/** Such as M10.5.0/3, or undefined if no one rule gives all of these changes. */
function yearlyRule(changes: Change[]): string | undefined {
  const [first] = changes;
  const isYearly = changes.length >= 28 && changes.length <= 29;
  if (!isYearly || changes.some((it) => it.before !== first.before || it.after !== first.after))
    return undefined;
  for (const shift of DAY_SHIFTS) {
    const [rules, ...later] = changes.map((change) => rulesGiving(change, shift));
    const rule = rules.find((it) => later.every((others) => others.includes(it)));
    if (rule) return rule;
  }
  return undefined;
}

/** The fourth Sunday may be the last one too, so there can be two. */
function rulesGiving({ at, before }: Change, shift: number): string[] {
  const local = at + before;
  const midnight = (Math.floor(local / SECONDS_PER_DAY) - shift) * SECONDS_PER_DAY;
  const [date, weekLater] = [0, 7].map((days) => new Date((midnight + days * SECONDS_PER_DAY) * 1000));
  const weeks = [Math.ceil(date.getUTCDate() / 7)];
  if (weekLater.getUTCMonth() !== date.getUTCMonth()) weeks.push(LAST_WEEK);
  const time = local - midnight === DEFAULT_TIME ? "" : `/${clock(local - midnight)}`;
  return weeks.map((week) => `M${date.getUTCMonth() + 1}.${week}.${date.getUTCDay()}${time}`);
}

/** Such as CET, or <+0545> where there is none. */
function abbreviation(timeZone: string, at: number, offset: number): string {
  for (const locale of LOCALES) {
    const parts = new Intl.DateTimeFormat(locale, { timeZone, timeZoneName: "short" }).formatToParts(
      at * 1000,
    );
    const name = parts.find(({ type }) => type === "timeZoneName")?.value ?? "";
    if (/^[A-Z]{3,5}$/.test(name)) return name;
  }
  const digits = clock(Math.abs(offset))
    .split(":")
    .map((it) => it.padStart(2, "0"));
  return `<${offset < 0 ? "-" : "+"}${digits.join("")}>`;
}

function clock(seconds: number): string {
  const minutes = Math.abs(seconds) / 60;
  const rest = minutes % 60 ? `:${`${minutes % 60}`.padStart(2, "0")}` : "";
  return `${seconds < 0 ? "-" : ""}${Math.floor(minutes / 60)}${rest}`;
}
