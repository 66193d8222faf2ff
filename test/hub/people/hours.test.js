import test from "ava";
import fc from "fast-check";
import { covers, minutesOf, spanFromText, spanText, unite } from "#hub/groups/hours";
import { isWithin } from "#src/time/schedule";
import { spanFault } from "#src/time/span";

const span = fc
  .record({ days: fc.integer({ min: 1, max: 255 }), start: fc.nat(11), end: fc.nat(12) })
  .filter(({ start, end }) => start !== end)
  .map(({ days, start, end }) => ({ days, start: start * 120, end: end * 120 }));
const spans = fc.array(span, { maxLength: 6 });

/** Two weeks, with a holiday alone and two in a row. */
const HOLIDAYS = [20_002, 20_009, 20_010];
const TIMES = Array.from({ length: 14 * 12 }, (_, at) => ({
  day: 20_000 + Math.floor(at / 12),
  minute: (at % 12) * 120,
}));
const openings = (list) => TIMES.map((time) => isWithin(list, HOLIDAYS, time));

test("hub: united spans open exactly when one of them did, by the firmware's own rule", (t) => {
  fc.assert(
    fc.property(spans, (given) => {
      const united = unite(given);
      const isSound = united.length <= given.length && !united.some(spanFault);
      return isSound && String(openings(united)) === String(openings(given));
    }),
    { seed: 15, numRuns: 400 },
  );
  const texts = ["Mon-Fri 08:00-12:00", "Mon-Fri 12:00-18:00", "Sat 08:00-18:00"];
  t.deepEqual(unite(texts.map(spanFromText)).map(spanText), ["Mon-Sat 08:00-18:00"]);
});

test("hub: hours that are said to cover others never close while those are open", (t) => {
  let covering = 0;
  fc.assert(
    fc.property(spans, span, (wide, narrow) => {
      if (!covers(minutesOf(wide), minutesOf([narrow]))) return true;
      covering++;
      const open = openings(wide);
      return openings([narrow]).every((isOpen, at) => !isOpen || open[at]);
    }),
    { seed: 15, numRuns: 600 },
  );
  t.true(covering > 20);
});
