import { readFileSync } from "node:fs";
import test from "ava";
import fc from "fast-check";
import { STEPS, StepError, parseScenario } from "#sim/scenario/scenario";

const SETTING_UP = "card alice 1BEC07EC\nschedule office Mon-Fri 08:00-18:00\n";
const examples = ["demo", "door", "till"]
  .flatMap((name) => readFileSync(`examples/scenarios/${name}.txt`, "utf8").split("\n"))
  .filter((line) => /^\w/.test(line))
  .map((line) => line.split(/\s+/));
const word = fc.oneof(
  fc.constantFrom(...Object.keys(STEPS), ...examples.flat()),
  fc.constantFrom(
    "__proto__",
    "constructor",
    "-1",
    "1e999",
    "NaN",
    "0x10",
    "99999999999999999999d",
    "#",
    "file",
  ),
  fc.string({ unit: "binary", maxLength: 12 }),
);
const line = fc
  .tuple(
    fc.constantFrom(...examples, ...Object.keys(STEPS).map((name) => [name])),
    fc.nat(6),
    fc.nat(2),
    fc.array(word, { maxLength: 3 }),
  )
  .map(([words, at, removed, added]) => words.toSpliced(at, removed, ...added).join(" "));

function missing() {
  throw new RangeError("there is no such file");
}

test("a mangled line is a step, or is refused in one line that gives its number", (t) => {
  const property = fc.property(fc.constantFrom("door", "till"), line, (mode, text) => {
    try {
      parseScenario(`${SETTING_UP}mode ${mode}\n${text}`, { card: missing, list: missing });
    } catch (error) {
      // A TypeError would be a crash that only looks like a refusal.
      t.true(error instanceof StepError && error.cause instanceof RangeError, `${text}: ${error.cause}`);
      t.true(error.line > 3);
      t.notRegex(error.message, /\n/);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});
