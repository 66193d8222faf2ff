import test from "ava";
import fc from "fast-check";
import { daysSinceMonday } from "#src/time/calendar";
import {
  LAST_DAY,
  LAST_UNIX_SECOND,
  formatDate,
  formatInstant,
  parseDate,
  parseInstant,
} from "#src/time/dates";
import { refuses } from "./refusals.js";

test("every day from 1970 to 2149 agrees with Date", (t) => {
  const wrong = [];
  for (let day = 0; day <= LAST_DAY; day++) {
    const date = new Date(day * 86_400_000);
    const text = date.toISOString().slice(0, 10);
    if (
      formatDate(day) !== text ||
      parseDate(text) !== day ||
      daysSinceMonday(day) !== (date.getUTCDay() + 6) % 7
    )
      wrong.push(text);
  }
  t.deepEqual(wrong.slice(0, 5), []);
  t.is(formatDate(LAST_DAY), "2149-01-01");
});

test("a local date just outside the range can still be shown", (t) => {
  t.is(formatDate(-1), "1969-12-31");
  t.is(daysSinceMonday(-1), 2);
  t.is(formatDate(LAST_DAY + 1), "2149-01-02");
});

test("only real dates within the range are read", (t) => {
  for (const [cause, ...texts] of [
    [/01 to 28/, "2027-02-29", "2100-02-29"],
    [/01 to 30/, "2027-04-31", "2027-04-00"],
    [/01 to 12/, "2027-13-01", "2027-00-01"],
    [/1970-01-01 to 2149-01-01/, "1969-12-31", "2149-01-02", "0070-01-01"],
    [/YYYY-MM-DD/, "", "2027-3-29", "29.03.2027", "2027-03-29\n", " 2027-03-29", "2027-03-29T00:00Z"],
    [/must be text/, undefined, 20906, ["2027-03-29"], "2".repeat(1e6)],
  ]) {
    for (const text of texts) refuses(t, () => parseDate(text), cause);
  }
});

test("instants agree with Date, whatever the offset", (t) => {
  const offsets = fc.constantFrom("Z", "+00:00", "-00:00", "+02:00", "-03:30", "+05:45", "+23:59", "-23:59");
  const times = fc.integer({ min: 86_400_000, max: (LAST_DAY - 1) * 86_400_000 });
  const agrees = fc.property(times, offsets, (ms, offset) => {
    const iso = new Date(ms).toISOString();
    const text = iso.replace("Z", offset);
    t.is(parseInstant(text), Date.parse(text));
    t.is(formatInstant(ms / 1000), `${iso.slice(0, 19)}Z`);
  });
  fc.assert(agrees, { seed: 1, numRuns: 300 });
});

test("seconds and their fraction are optional, and never round up", (t) => {
  const ms = Date.UTC(2027, 2, 29, 6, 10);
  t.is(parseInstant("2027-03-29T06:10Z"), ms);
  t.is(parseInstant("2027-03-29T08:10:00+02:00"), ms);
  t.is(parseInstant("2027-03-29T06:10:00.5Z"), ms + 500);
  t.is(parseInstant("2027-03-29T06:10:00.999999999Z"), ms + 999);
});

test("the first and the last instant come back unchanged", (t) => {
  for (const text of ["1970-01-01T00:00:00Z", "2149-01-01T23:59:59Z"])
    t.is(formatInstant(parseInstant(text) / 1000), text);
});

test("an instant is never guessed", (t) => {
  for (const [cause, ...texts] of [
    [/must end in Z/, "2027-03-29T06:10:00", "2027-03-29T06:10"],
    [/time of day/, "2027-03-29T24:00Z", "2027-03-29T06:60Z", "2027-03-29T23:59:60Z"],
    [/offset must/, "2027-03-29T06:10+24:00", "2027-03-29T06:10-02:60"],
    [/01 to 28/, "2027-02-30T06:10Z"],
    [/in UTC/, "1970-01-01T00:00+00:01", "2149-01-01T23:59-00:01"],
    [/YYYY-MM-DD/, "2027-03-29", "2027-03-29T06:10.5Z", "2027-03-29T06:10:00.Z", "2027-03-29T06:10+02"],
    [/must be text/, null, "2".repeat(1e6)],
  ]) {
    for (const text of texts) refuses(t, () => parseInstant(text), cause);
  }
});

test("numbers that are no day or no time are refused", (t) => {
  for (const day of [NaN, 1.5, -3, 0xffff, "1", undefined]) {
    refuses(t, () => formatDate(day), /count of days/);
  }
  for (const seconds of [NaN, Infinity, -1, LAST_UNIX_SECOND + 1, Date.UTC(2027, 0), "1", null]) {
    refuses(t, () => formatInstant(seconds), /Unix seconds/);
  }
});
