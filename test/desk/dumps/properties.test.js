import { isDeepStrictEqual } from "node:util";
import test from "ava";
import fc from "fast-check";
import {
  cardImage,
  countUnknown,
  describeCard,
  emptyDump,
  encodeDump,
  identityOf,
  parseDump,
  parseDumpOrKeyFile,
  reportOn,
} from "#desk/dumps/index";
import { joinBytes } from "#src/bytes";
import { fixture, FORMAT_NAMES } from "./support.js";

const seed = 1443;

/** A random pattern, repeated: drawing 4,096 bytes one by one is slow. */
const patterns = (values) => fc.array(values, { minLength: 17, maxLength: 61 });
const repeated = (pattern, like) => like.map((_, i) => pattern[i % pattern.length]);

const dumps = fc
  .record({
    size: fc.constantFrom("mini", "1k", "4k"),
    data: patterns(fc.nat(255)),
    flags: fc.oneof(fc.constant([1]), patterns(fc.nat(1))),
    uid: fc.constantFrom(4, 7).chain((length) => fc.uint8Array({ minLength: length, maxLength: length })),
    atqa: fc.integer({ min: 1, max: 0xffff }),
    sak: fc.nat(255),
  })
  .map(({ size, data, flags, ...identity }) => {
    const known = repeated(flags, emptyDump(size).known);
    return { size, known, bytes: repeated(data, known).map((byte, i) => byte * known[i]), ...identity };
  });

const essentials = (dump) => [dump.size, dump.bytes, dump.known, identityOf(dump)];

for (const format of FORMAT_NAMES) {
  test(`${format} keeps every known byte, and warns exactly when something is lost`, (t) => {
    const property = fc.property(dumps, (dump) => {
      const { bytes, warnings } = encodeDump(dump, format);
      const back = parseDump(bytes);
      t.is(back.format, format);
      t.true(dump.bytes.every((byte, i) => !dump.known[i] || back.dump.bytes[i] === byte));
      t.is(warnings.length === 0, isDeepStrictEqual(essentials(back.dump), essentials(dump)));
      if (format === "nfc") t.deepEqual(warnings, []);
      if (format === "mct" && back.dump.size === dump.size) t.is(countUnknown(back.dump), countUnknown(dump));
    });
    fc.assert(property, { seed, numRuns: 25 });
  });
}

const FILES = [".bin", ".eml", ".json", ".nfc", ".mct", "-partial.mct", ".keys", "-key.bin"];
const insertions = fc.oneof(
  fc.uint8Array({ maxLength: 4 }),
  fc.constantFrom(...'\n:#-?*+{}[]", 09F', "null", "99999999999").map((text) => Buffer.from(text)),
);
const damagedFiles = fc
  .tuple(
    fc.constantFrom(...FILES.map((ending) => fixture(`locker${ending}`))),
    fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 2, 33, 5000), insertions), {
      minLength: 1,
      maxLength: 3,
    }),
  )
  .map(([file, edits]) =>
    edits.reduce((bytes, [place, removed, inserted]) => {
      const at = place % (bytes.length + 1);
      return joinBytes(bytes.subarray(0, at), inserted, bytes.subarray(at + removed));
    }, file),
  );

test("a damaged file is read or refused in one line, and never crashes", (t) => {
  const outcomes = { read: 0, refused: 0 };
  const useDump = (bytes) => {
    const { dump } = parseDump(bytes);
    describeCard(reportOn(dump));
    cardImage(dump);
  };
  const property = fc.property(fc.oneof(damagedFiles, damagedFiles, fc.uint8Array()), (bytes) => {
    for (const use of [useDump, parseDumpOrKeyFile]) {
      try {
        use(bytes);
        outcomes.read++;
      } catch (error) {
        if (error.name !== "InputError" || !/^[ -~]+$/.test(error.message)) throw error;
        outcomes.refused++;
      }
    }
  });
  fc.assert(property, { seed, numRuns: 1000 });
  t.true(outcomes.read > 20 && outcomes.refused > 20, JSON.stringify(outcomes));
});
