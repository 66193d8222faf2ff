import test from "ava";
import fc from "fast-check";
import { parseDate } from "#src/time/dates";
import { checkSpan, endsBetween, formatSpan, isWithin, parseSpan } from "#src/time/schedule";
import { refuses } from "./refusals.js";

const MONDAY = parseDate("2027-03-29");
const at = (daysAfterMonday, hour, minute = 0) => ({
  day: MONDAY + daysAfterMonday,
  minute: hour * 60 + minute,
});

test("the stored form is final", (t) => {
  t.is(JSON.stringify(parseSpan("Mon-Fri", "08:00-18:00")), '{"days":31,"start":480,"end":1080}');
  t.is(JSON.stringify(parseSpan("Sun,Hol", "22:00-06:00")), '{"days":192,"start":1320,"end":360}');
});

test("days are read in any case and mix, and written one way", (t) => {
  for (const [text, days, written = text] of [
    ["Sat", 0b0100000],
    ["Mon,Wed", 0b0000101],
    ["Fri-Mon", 0b1110001],
    ["Hol", 0x80],
    ["Sat-Sun", 0b1100000, "Sat,Sun"],
    ["tue-mon", 0x7f, "Mon-Sun"],
    ["HOL, sat,mON-Wed,Tue", 0b10100111, "Mon-Wed,Sat,Hol"],
  ]) {
    const span = parseSpan(text, "8:00-18:00");
    t.is(span.days, days, text);
    t.deepEqual(formatSpan(span), { days: written, hours: "08:00-18:00" });
  }
});

test("every set of days comes back from its text", (t) => {
  const hours = [
    [0, 1440],
    [1320, 0],
    [1439, 1],
    [485, 486],
  ];
  for (let days = 1; days <= 255; days++) {
    const [start, end] = hours[days % hours.length];
    const text = formatSpan({ days, start, end });
    t.deepEqual(parseSpan(text.days, text.hours), { days, start, end });
  }
});

test("wrong days and hours are refused with their cause", (t) => {
  for (const days of ["", "Mon,", "Mo", "Mon-", "Mon-Hol", "Mon-Wed-Fri", "Mon Tue", "Mon–Fri"]) {
    refuses(t, () => parseSpan(days, "08:00-18:00"), /list any of/);
  }
  refuses(t, () => parseSpan("Mon-Mon", "08:00-18:00"), /one day or all seven/);
  refuses(t, () => parseSpan("Mon,".repeat(1e5), "08:00-18:00"), /must be text/);
  for (const [cause, ...texts] of [
    [/never or always/, "08:00-8:00", "00:00-00:00"],
    [/the start must/, "24:00-06:00"],
    [/the end must/, "08:00-24:01", "22:00-30:00"],
    [/hh:mm-hh:mm/, "", "8-18", "08:60-18:00", "08:0-18:00", "08:00-18:00\n"],
    [/must be text/, undefined, "0".repeat(1e6)],
  ]) {
    for (const hours of texts) refuses(t, () => parseSpan("Mon", hours), cause);
  }
});

test("checkSpan keeps only the three fields", (t) => {
  t.deepEqual(checkSpan({ days: 1, start: 0, end: 1440, note: "x" }), { days: 1, start: 0, end: 1440 });
});

test("a schedule does not fail open: a damaged span is refused, and matches nothing", (t) => {
  const always = { days: 255, start: 0, end: 1440 };
  const damage = [
    { days: -1 },
    { days: 0 },
    { days: 511 },
    { days: "255" },
    { start: -1 },
    { start: null },
    { start: 0.5 },
    { start: 1440, end: 1000 },
    { end: 0 },
    { end: 1441 },
    { end: undefined },
    { end: NaN },
  ];
  t.true(isWithin([always], [], at(0, 12)));
  for (const span of [null, undefined, 1, "Mon", [], ...damage.map((it) => ({ ...always, ...it }))]) {
    refuses(t, () => checkSpan(span), /a span/);
    refuses(t, () => formatSpan(span), /a span/);
    t.false(isWithin([span], [], at(0, 12)));
  }
});

test("a schedule does not fail open: no spans, or no real time", (t) => {
  t.false(isWithin([], [], at(0, 12)));
  const spans = [parseSpan("Mon-Sun,Hol", "00:00-24:00"), parseSpan("Mon-Sun,Hol", "12:00-11:59")];
  for (const damage of [
    { day: NaN },
    { day: undefined },
    { day: 1e9 },
    { minute: -1 },
    { minute: 1440 },
    { minute: null },
  ]) {
    t.false(isWithin(spans, [], { ...at(0, 12), ...damage }));
  }
});

test("a span includes its start but not its end", (t) => {
  const spans = [parseSpan("Mon", "08:00-18:00")];
  const times = [at(0, 7, 59), at(0, 8), at(0, 17, 59), at(0, 18), at(1, 8)];
  t.deepEqual(
    times.map((it) => isWithin(spans, [], it)),
    [false, true, true, false, false],
  );
});

test("a night shift belongs to the day on which it starts", (t) => {
  const nights = [parseSpan("Mon-Fri", "22:00-06:00")];
  const tuesdayOff = [MONDAY + 1];
  t.false(isWithin(nights, [], at(0, 5)));
  t.true(isWithin(nights, [], at(5, 5, 59)));
  t.true(isWithin(nights, tuesdayOff, at(1, 5)));
  t.false(isWithin(nights, tuesdayOff, at(1, 23)));
  t.false(isWithin(nights, tuesdayOff, at(2, 5)));
  t.true(isWithin([parseSpan("Hol", "22:00-06:00")], tuesdayOff, at(2, 5)));
});

/** Marks each open minute of `dayCount` days, by walking every span from its start to its end. */
function paint(spans, holidays, firstDay, dayCount) {
  const open = new Uint8Array((dayCount + 1) * 1440);
  for (let index = 0; index < dayCount; index++) {
    const day = firstDay + index;
    const bit = holidays.includes(day) ? 7 : (new Date(day * 86_400_000).getUTCDay() + 6) % 7;
    for (const { start, end } of spans.filter((it) => (it.days >> bit) & 1)) {
      let minute = start;
      do open[index * 1440 + minute++] = 1;
      while (minute % 1440 !== end % 1440);
    }
  }
  return open;
}

test("any schedule agrees with a painted calendar", (t) => {
  const between = (min, max) => fc.integer({ min, max });
  const span = fc
    .record({ days: between(1, 255), start: between(0, 1439), end: between(0, 1440) })
    .filter((it) => it.start !== it.end);
  const agrees = fc.property(
    fc.array(span, { maxLength: 4 }),
    fc.subarray([0, 1, 2, 3, 4, 5, 6, 7]),
    between(0, 65_000),
    (spans, daysOff, firstDay) => {
      const holidays = daysOff.map((it) => firstDay + it);
      const open = paint(spans, holidays, firstDay, 8);
      const edges = [0, 720, ...spans.flatMap((it) => [it.start, it.end])];
      const minutes = edges.flatMap((it) => [(it + 1439) % 1440, it % 1440]);
      return [1, 2, 3, 4, 5, 6, 7].every((index) =>
        minutes.every(
          (minute) =>
            isWithin(spans, holidays, { day: firstDay + index, minute }) ===
            (open[index * 1440 + minute] === 1),
        ),
      );
    },
  );
  t.notThrows(() => fc.assert(agrees, { seed: 4, numRuns: 400 }));
});

test("a gap is found however long ago it was, as a search of every hour finds it", (t) => {
  const utc = { standardOffsetSeconds: 0 };
  const hour = fc.integer({ min: 0, max: 23 });
  // Nearly always open, so that the only gap is often at one holiday, or on a weekday that holidays hide.
  const span = fc.record({
    days: fc.constantFrom(0xff, 0x7f, 0x80, 0xfe, 0xef, 0x01),
    start: fc.constantFrom(0, 0, 60, 180),
    end: fc.constantFrom(1440, 1440, 120),
  });
  const holidays = fc
    .array(fc.tuple(fc.nat(80), fc.constantFrom(1, 1, 2, 20)), { maxLength: 4 })
    .map((runs) => runs.flatMap(([first, length]) => Array.from({ length }, (_, i) => MONDAY + first + i)));
  const found = new Set();
  const agrees = (spans, holidays, fromDay, fromHour, hours) => {
    const time = (later) => at(fromDay + Math.floor((fromHour + later) / 24), (fromHour + later) % 24);
    fc.pre(isWithin(spans, holidays, time(0)));
    let expected = false;
    for (let later = 1; later <= hours && !expected; later++)
      expected = !isWithin(spans, holidays, time(later));
    found.add(expected);
    return endsBetween(spans, holidays, time(0), time(hours), utc) === expected;
  };
  const spans = fc.array(span, { minLength: 1, maxLength: 3 });
  fc.assert(fc.property(spans, holidays, fc.nat(7), hour, fc.nat(2400), agrees), { seed: 1, numRuns: 300 });
  t.is(found.size, 2);
  const allButHolidays = [parseSpan("Mon-Sun", "00:00-24:00")];
  t.true(endsBetween(allButHolidays, [MONDAY + 9000], at(0, 12), at(20_000, 12), utc));
  t.false(endsBetween(allButHolidays, [MONDAY + 20_001], at(0, 12), at(20_000, 12), utc));
});
