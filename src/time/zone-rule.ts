/** Reads a POSIX TZ rule, with the wider transition times of RFC 8536. */

import { SECONDS_PER_HOUR, isWholeBetween } from "./calendar.js";
import { checkText, refusal, type TextForm } from "./refusal.js";

export type TransitionDate =
  /** `Mm.w.d`: week 5 is the last one, and Sunday is weekday 0. */
  | {
      readonly kind: "weekday";
      readonly month: number;
      readonly week: number;
      readonly daysSinceSunday: number;
    }
  /** `Jn`: from 1, and February 29 is never counted. */
  | { readonly kind: "julian"; readonly day: number }
  /** `n`: from 0, and February 29 is counted. */
  | { readonly kind: "ordinal"; readonly day: number };

export interface Transition {
  readonly date: TransitionDate;
  /** From 00:00 UTC on that date; it can reach eight days either way. */
  readonly utcSeconds: number;
}

export interface Daylight {
  readonly offsetSeconds: number;
  readonly start: Transition;
  readonly end: Transition;
}

/** Offsets are added to UTC to get local time: the opposite sign to the rule's text. */
export interface Zone {
  readonly standardOffsetSeconds: number;
  readonly daylight?: Daylight;
}

const RULE: TextForm = Object.freeze({
  name: "time zone",
  example: "CET-1CEST,M3.5.0,M10.5.0/3 (Berlin) or UTC0",
  maxLength: 100,
});
const MAX_OFFSET_HOURS = 24;
const MAX_TRANSITION_HOURS = 167;
const DEFAULT_TRANSITION_TIME = "2";

export function parseZone(rule: string): Zone {
  checkText(RULE, rule);
  const [head, ...transitions] = rule.split(",");
  if (head.includes("/") || /^:?[A-Za-z_]+$/.test(head)) {
    throw refusal(
      RULE,
      rule,
      "give a POSIX TZ rule, not a name: it is the last line of the zone's file in /usr/share/zoneinfo",
    );
  }
  const match =
    /^(?:[A-Za-z]{3,}|<[A-Za-z\d+-]{3,}>)([\d:+-]+)(?:([A-Za-z]{3,}|<[A-Za-z\d+-]{3,}>)([\d:+-]+)?)?$/.exec(
      head,
    );
  if (!match) {
    throw refusal(
      RULE,
      rule,
      "write a name of 3 or more letters (or like <+0545>), the hours west of UTC, then any daylight-saving name",
    );
  }
  const [, standardOffset, daylightName, daylightOffset] = match;
  const standardOffsetSeconds = parseOffset(rule, standardOffset);
  if (!daylightName) {
    if (transitions.length > 0) throw refusal(RULE, rule, "dates need a daylight-saving name before them");
    return { standardOffsetSeconds };
  }
  // C libraries assume the dates of the United States here, which are weeks off elsewhere.
  if (transitions.length !== 2)
    throw refusal(RULE, rule, "daylight saving needs two dates, its start and its end");
  const offsetSeconds = daylightOffset
    ? parseOffset(rule, daylightOffset)
    : standardOffsetSeconds + SECONDS_PER_HOUR;
  // Each time is read on the clock that is in force just before it.
  const start = parseTransition(rule, transitions[0], standardOffsetSeconds);
  const end = parseTransition(rule, transitions[1], offsetSeconds);
  return { standardOffsetSeconds, daylight: { offsetSeconds, start, end } };
}

function parseOffset(rule: string, text: string): number {
  // A subtraction, because negating 0 gives -0.
  return 0 - parseSeconds(rule, text, "an offset", MAX_OFFSET_HOURS);
}

function parseTransition(rule: string, text: string, offsetBeforeSeconds: number): Transition {
  const slash = text.indexOf("/");
  const date = parseTransitionDate(rule, slash < 0 ? text : text.slice(0, slash));
  const time = slash < 0 ? DEFAULT_TRANSITION_TIME : text.slice(slash + 1);
  return {
    date,
    utcSeconds: parseSeconds(rule, time, "a time of change", MAX_TRANSITION_HOURS) - offsetBeforeSeconds,
  };
}

function parseTransitionDate(rule: string, text: string): TransitionDate {
  if (/^M\d\d?\.\d\.\d$/.test(text)) {
    const [month, week, daysSinceSunday] = text.slice(1).split(".").map(Number);
    if (isWholeBetween(month, 1, 12) && isWholeBetween(week, 1, 5) && daysSinceSunday <= 6) {
      return { kind: "weekday", month, week, daysSinceSunday };
    }
    throw refusal(
      RULE,
      rule,
      "Mm.w.d takes a month from 1 to 12, a week from 1 to 5 and a weekday from 0 to 6",
    );
  }
  if (/^J\d{1,3}$/.test(text)) {
    const day = Number(text.slice(1));
    if (isWholeBetween(day, 1, 365)) return { kind: "julian", day };
  } else if (/^\d{1,3}$/.test(text) && Number(text) <= 365) {
    return { kind: "ordinal", day: Number(text) };
  }
  throw refusal(RULE, rule, "a date must be Mm.w.d, J1 to J365, or 0 to 365");
}

function parseSeconds(rule: string, text: string, what: string, maxHours: number): number {
  const match = /^([+-]?)(\d{1,3})(?::([0-5]?\d)(?::([0-5]?\d))?)?$/.exec(text);
  if (!match || Number(match[2]) > maxHours) {
    throw refusal(
      RULE,
      rule,
      `${what} must be h, h:mm or h:mm:ss, with hours from -${maxHours} to ${maxHours}`,
    );
  }
  const [, sign, hours, minutes = "0", seconds = "0"] = match;
  const total = Number(hours) * SECONDS_PER_HOUR + Number(minutes) * 60 + Number(seconds);
  return sign === "-" ? 0 - total : total;
}
