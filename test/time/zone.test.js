import test from "ava";
import fc from "fast-check";
import { LAST_UNIX_SECOND, formatDate } from "#src/time/dates";
import { localTime, offsetSeconds, parseZone } from "#src/time/zone";
import { isRefusal, refuses } from "./refusals.js";

const HOUR = 3600;
const DAY = 86_400;
const BERLIN = "CET-1CEST,M3.5.0,M10.5.0/3";
const at = (text) => Date.parse(text) / 1000;

function changes(t, rule, instant, hoursBefore, hoursAfter) {
  const offsets = [-1, 0].map((distance) => offsetSeconds(parseZone(rule), at(instant) + distance) / HOUR);
  t.deepEqual(offsets, [hoursBefore, hoursAfter], `${rule} at ${instant}`);
}

test("rules hold past 2038, 2100 and 2106", (t) => {
  changes(t, BERLIN, "2038-03-28T01:00Z", 1, 2);
  changes(t, BERLIN, "2100-03-28T01:00Z", 1, 2);
  changes(t, BERLIN, "2100-10-31T01:00Z", 2, 1);
  changes(t, BERLIN, "2148-10-27T01:00Z", 2, 1);
});

test("Jn skips February 29 and n counts it", (t) => {
  changes(t, "AAA0BBB,J60/0,J300", "2028-03-01T00:00Z", 0, 1);
  changes(t, "AAA0BBB,J59/0,J300", "2028-02-28T00:00Z", 0, 1);
  changes(t, "AAA0BBB,59/0,300", "2028-02-29T00:00Z", 0, 1);
  changes(t, "AAA0BBB,59/0,300", "2100-03-01T00:00Z", 0, 1);
});

test("transitions spill over New Year both ways", (t) => {
  changes(t, "AAA0BBB,J1/-167,J180", "2027-12-25T01:00Z", 0, 1);
  changes(t, "AAA0BBB,J180,J365/167", "2028-01-06T22:00Z", 1, 0);
  changes(t, "AAA-24BBB,J1/-167,J180", "2027-12-24T01:00Z", 24, 25);
  changes(t, "AAA0BBB,J365/167,J365/100", "2028-01-04T03:00Z", 1, 0);
  changes(t, "AAA0BBB,J365/167,J365/100", "2028-01-06T23:00Z", 0, 1);
});

test("all-year daylight saving has no gap at New Year", (t) => {
  for (const rule of ["EST5EDT,0/0,J365/25", "XXX3EDT4,0/0,J365/23", "EST5EDT,0/-1,J365/30"]) {
    const zone = parseZone(rule);
    const seen = new Set([offsetSeconds(zone, at("2028-07-01T00:00Z"))]);
    for (const year of [2028, 2029, 2101]) {
      for (let hour = -48; hour <= 48; hour++) {
        const seconds = Date.UTC(year, 0, 1, hour) / 1000;
        seen.add(offsetSeconds(zone, seconds - 1)).add(offsetSeconds(zone, seconds));
      }
    }
    t.deepEqual([...seen], [-4 * HOUR], rule);
  }
});

test("offsets count west, down to the second", (t) => {
  t.is(offsetSeconds(parseZone("UTC0"), 0), 0);
  t.is(offsetSeconds(parseZone("UTC+2"), 0), -2 * HOUR);
  t.is(offsetSeconds(parseZone("AMT-0:19:32"), 0), 19 * 60 + 32);
});

test("local time works at both ends of the range", (t) => {
  t.deepEqual(localTime(parseZone("EST5EDT,M3.2.0,M11.1.0"), 0), { day: -1, minute: 19 * 60 });
  t.is(formatDate(localTime(parseZone(BERLIN), LAST_UNIX_SECOND).day), "2149-01-02");
});

test("a time that is not Unix seconds has no local time", (t) => {
  for (const seconds of [NaN, undefined, null, -1, Date.UTC(2027, 0)]) {
    refuses(t, () => localTime(parseZone("UTC0"), seconds), /Unix seconds/);
    refuses(t, () => offsetSeconds(parseZone(BERLIN), seconds), /Unix seconds/);
  }
});

test("a wrong rule is refused with its cause", (t) => {
  for (const [cause, ...rules] of [
    [/POSIX TZ rule, not a name/, "Europe/Berlin", ":Europe/Berlin", "Etc/GMT+1", "UTC", "Japan"],
    [/two dates/, "EST5EDT", "CET-1CEST,M3.5.0", `${BERLIN},J1`],
    [/need a daylight-saving name/, "CET-1,M3.5.0,M10.5.0", "UTC0,"],
    [/3 or more letters/, "", "+02:00", "AB1", "<+0545-5:45", "<+1>-1", "CET-1 ", "UTC0\n", "CET-1X,J1,J9"],
    [/an offset must/, "AAA25", "AAA1:60", "AAA1:00:60", "AAA--1", "UTC+0530", "AAA1BBB-25,J1,J9"],
    [/time of change/, "AAA0BBB,J1/168,J9", "AAA0BBB,J1,J9/-168", "AAA0BBB,J1/,J9", "AAA0BBB,J1/2/3,J9"],
    [/takes a month/, ...["M0.1.0", "M13.1.0", "M3.0.0", "M3.6.0", "M3.1.7"].map((it) => `AAA0BBB,${it},J9`)],
    [/a date must/, ...["J0", "J366", "366", "-1", "M3.5", ""].map((it) => `AAA0BBB,${it},J9`)],
    [/must be text/, undefined, 1, `${"A".repeat(1e6)}0`],
  ]) {
    for (const rule of rules) refuses(t, () => parseZone(rule), cause);
  }
});

const between = (min, max) => fc.integer({ min, max });
const signedSeconds = (hours) => between(-hours * HOUR, hours * HOUR);

function clockText(seconds) {
  const size = Math.abs(seconds);
  return `${seconds < 0 ? "-" : ""}${Math.floor(size / HOUR)}:${new Date(size * 1000).toISOString().slice(14, 19)}`;
}

/** Each date as its text, beside a slow way to find it. */
const dates = fc.oneof(
  fc.tuple(between(1, 12), between(1, 5), between(0, 6)).map(([month, week, weekday]) => ({
    text: `M${month}.${week}.${weekday}`,
    msIn(year) {
      const days = Array.from({ length: 31 }, (_, index) => new Date(Date.UTC(year, month - 1, index + 1)));
      const matches = days.filter((it) => it.getUTCMonth() === month - 1 && it.getUTCDay() === weekday);
      return (matches[week - 1] ?? matches.at(-1)).getTime();
    },
  })),
  between(1, 365).map((day) => ({
    text: `J${day}`,
    msIn: (year) => new Date(Date.UTC(2001, 0, day)).setUTCFullYear(year),
  })),
  between(0, 365).map((day) => ({ text: `${day}`, msIn: (year) => Date.UTC(year, 0, day + 1) })),
);

const rules = fc
  .record({
    standard: signedSeconds(24),
    daylight: signedSeconds(24),
    start: dates,
    startTime: signedSeconds(167),
    end: dates,
    endTime: signedSeconds(167),
  })
  .map((it) => ({
    ...it,
    text: `AAA${clockText(-it.standard)}<+B1>${clockText(-it.daylight)},${it.start.text}/${clockText(it.startTime)},${it.end.text}/${clockText(it.endTime)}`,
  }));

test("any valid rule agrees with a plain list of its daylight periods", (t) => {
  const agrees = fc.property(rules, between(1972, 2146), (rule, year) => {
    const endIn = (it) => rule.end.msIn(it) / 1000 + rule.endTime - rule.daylight;
    const periods = [-3, -2, -1, 0, 1, 2].map((distance) => {
      const from = rule.start.msIn(year + distance) / 1000 + rule.startTime - rule.standard;
      return [from, [endIn(year + distance), endIn(year + distance + 1)].find((it) => it >= from) ?? from];
    });
    const zone = parseZone(rule.text);
    const newYear = Date.UTC(year, 0) / 1000;
    return [...periods[3], newYear - 5 * DAY, newYear, newYear + 5 * DAY]
      .flatMap((seconds) => [seconds - 1, seconds])
      .every((seconds) => {
        const isDaylight = periods.some(([from, to]) => from <= seconds && seconds < to);
        return offsetSeconds(zone, seconds) === (isDaylight ? rule.daylight : rule.standard) + 0;
      });
  });
  t.notThrows(() => fc.assert(agrees, { seed: 2, numRuns: 500 }));
});

test("a mangled rule is refused in one line, or gives a possible time", (t) => {
  const scraps = fc.string({ unit: fc.constantFrom(..."AJM0123456789<>+-:,./ \n\0é"), maxLength: 3 });
  const mangled = fc
    .tuple(rules, between(0, 70), between(0, 3), scraps)
    .map(([{ text }, index, cut, scrap]) => text.slice(0, index) + scrap + text.slice(index + cut));
  const outcomes = { accepted: 0, refused: 0 };
  const isSound = fc.property(
    fc.oneof(mangled, fc.string({ unit: "binary" })),
    between(0, LAST_UNIX_SECOND),
    (rule, seconds) => {
      let zone;
      try {
        zone = parseZone(rule);
      } catch (error) {
        outcomes.refused++;
        return isRefusal(error);
      }
      outcomes.accepted++;
      const { day, minute } = localTime(zone, seconds);
      return (
        Number.isInteger(minute) &&
        minute >= 0 &&
        minute < 1440 &&
        Math.abs(day * DAY + minute * 60 - seconds) <= 26 * HOUR + 60
      );
    },
  );
  fc.assert(isSound, { seed: 3, numRuns: 1500 });
  t.true(outcomes.accepted > 50 && outcomes.refused > 50, JSON.stringify(outcomes));
});
