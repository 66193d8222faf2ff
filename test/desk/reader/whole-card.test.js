import test from "ava";
import { countUnknown } from "#desk/dumps/index";
import { dumpCard, gapsIn } from "#desk/reader/dump";
import { KeyRing } from "#desk/reader/key-ring";
import { planRestore } from "#desk/reader/restore-plan";
import { restoreCard } from "#desk/reader/restore";
import { fromHex } from "#src/bytes";
import {
  CODES,
  DIALECTS,
  FACTORY_KEY,
  readerRig,
  dumpOf,
  fails,
  filledCard,
  hexOf,
  newCard,
  seeds,
  trailer,
  writesTo,
} from "./support.js";

const [KEY_A, KEY_B, SECRET] = ["A1A2A3A4A5A6", "B1B2B3B4B5B6", "5EC2E75EC2E7"];
const KEYS = { keys: [KEY_A, KEY_B].map(fromHex) };
/** Wire time and the card's typical times for a 1K card. */
const FLOOR_MS = 2690;
const LOCKED = { 1: trailer(KEY_A, [3, 4, 0, 3], KEY_B), 3: trailer(KEY_A, [2, 2, 2, 3], KEY_B) };

const dump = ({ desk, line }, options) => desk.run(dumpCard(line, options));
const restore =
  (source, permissions = {}, keys = KEYS) =>
  (card) =>
    restoreCard(card, planRestore(source, permissions), new KeyRing(keys));

test("a factory 1K takes 16 AuthKey and 64 Read, within a tenth of the floor", (t) => {
  const card = filledCard();
  const desk = readerRig(card);
  const result = dump(desk);
  t.deepEqual([result.bytes, countUnknown(result)], [card.memory, 0]);
  t.deepEqual([desk.count(CODES.authKey), desk.count(CODES.read)], [16, 64]);
  t.true(desk.line.nowMs() <= 1.1 * FLOOR_MS, `${desk.line.nowMs()} virtual ms`);
});

test("a Mini is read whole, and a 4K as far as the reader reaches", (t) => {
  const mini = filledCard({}, "mini");
  t.deepEqual(dump(readerRig(mini)).bytes, mini.memory);
  const large = dump(readerRig(filledCard({}, "4k")));
  t.deepEqual([large.size, large.atqa, large.sak, countUnknown(large)], ["4k", 2, 0x18, 3072]);
  t.regex(gapsIn(large).warnings.join(), /^sectors 16-39: unknown/);
});

test("what no key reveals stays unknown", (t) => {
  for (const dialect of DIALECTS) {
    const card = filledCard({
      1: trailer(SECRET, [0, 0, 0, 3], SECRET),
      2: trailer(KEY_A, [3, 0, 0, 3], SECRET),
      3: trailer(SECRET, [0, 7, 0, 3], KEY_B),
      4: trailer(KEY_A, [0, 0, 0, 1], KEY_B).fill(0, 6, 9),
    });
    const result = dump(readerRig(card, dialect), KEYS);
    t.deepEqual(
      gapsIn(result).warnings.map((it) => it.split(",")[0].split(";")[0]),
      [
        "sector 1: unknown",
        "blocks 8",
        "sector 3: key A is unknown",
        "sector 2: key B is unknown",
        "sector 4: the access bits are unknown",
      ],
    );
    t.deepEqual(gapsIn(result).unknownBlocks, [4, 5, 6, 7, 8, 11, 13, 15, 16, 17, 18, 19]);
    t.true(result.bytes.every((byte, i) => !result.known[i] || byte === card.memory[i]));
  }
});

test("a key that worked is tried first, and one that was read opens earlier sectors", (t) => {
  const same = Object.fromEntries(seeds(16).map((n) => [n - 1, trailer(KEY_B, [0, 0, 0, 1], SECRET)]));
  const desk = readerRig(filledCard(same));
  dump(desk, KEYS);
  t.is(desk.count(CODES.authKey), 17);
  const card = filledCard({
    1: trailer(SECRET, [0, 0, 0, 3], SECRET),
    9: trailer(FACTORY_KEY, [0, 0, 0, 1], SECRET),
  });
  t.deepEqual(dump(readerRig(card)).bytes, card.memory);
});

test("a read that lied before the line showed errors is corrected", (t) => {
  const card = filledCard();
  const desk = readerRig(card);
  let reads = 0;
  desk.desk.reader.intercept = ({ code, data }) => {
    if (code === CODES.read && ++reads === 3) data[0] = 2;
    return { loseReply: code === CODES.read && reads === 40 };
  };
  t.deepEqual(dump(desk).bytes, card.memory);
});

test("a card that leaves ends the dump, instead of passing for a locked one", (t) => {
  const card = filledCard();
  const desk = readerRig(card);
  desk.at(CODES.authKey, 5, () => desk.desk.reader.take(card));
  fails(t, () => dump(desk), /card left/);
});

test("dump and restore are exact on a noisy line", (t) => {
  for (const seed of seeds(6)) {
    const [source, target] = [filledCard(LOCKED), newCard()];
    const noisy = { seed, noise: 0.01, ...DIALECTS[seed % 2] };
    const result = dump(readerRig(source, noisy), KEYS);
    t.deepEqual([result.bytes, countUnknown(result)], [source.memory, 0]);
    readerRig(target, noisy).onCard(restore(result, { allowTrailers: true }));
    t.deepEqual(target.memory, source.memory);
  }
});

test("restore leaves block 0 and the trailers alone unless told", (t) => {
  const [source, target] = [filledCard(LOCKED), newCard("1k", "01020304")];
  t.is(readerRig(target).onCard(restore(dumpOf(source))).written.length, 47);
  t.is(hexOf(target, 4), hexOf(source, 4));
  t.true(target.writeCounts.every((count, block) => count === (block === 0 || block % 4 === 3 ? 0 : 1)));
});

test("restore writes data before trailers, and finishes after an interruption", (t) => {
  const [source, target] = [filledCard(LOCKED), newCard()];
  const job = restore(dumpOf(source), { allowTrailers: true });
  const desk = readerRig(target);
  desk.at(CODES.write, 49, () => desk.desk.reader.take(target));
  fails(t, () => desk.onCard(job), /partly restored/);
  t.deepEqual(readerRig(target).onCard(job).written, [15]);
  t.deepEqual(target.memory, source.memory);
});

test("unknown bytes, unknown keys and unread sectors are never written", (t) => {
  const source = dumpOf(filledCard(LOCKED));
  source.known[5 * 16 + 3] = source.known[7 * 16 + 15] = 0;
  source.bytes.fill(0, 2 * 64, 3 * 64);
  const { writes, skipped } = planRestore(source, { allowTrailers: true, allowMalformedAccessBits: true });
  t.deepEqual(skipped, { "manufacturer-block": [0], unknown: [5, 7], "not-read": [8, 9, 10, 11] });
  t.is(writes.length, 57);
});

test("an obstacle anywhere stops a restore before its first write", (t) => {
  const selfLocking = dumpOf(filledCard({ 15: trailer(KEY_A, [0, 0, 0, 7], KEY_B) }));
  fails(t, () => planRestore(selfLocking, { allowTrailers: true }), /--allow-self-locking/, "InputError");
  const cases = [
    [filledCard({ 15: trailer(SECRET, [0, 0, 0, 3], SECRET) }), {}, /may write blocks 60-62/],
    [filledCard(LOCKED), {}, /may write blocks 12-14/],
    [newCard("mini"), {}, /larger than this Mini/],
    [filledCard(), { allowManufacturerBlock: true }, /does not let block 0/],
  ];
  for (const [target, permissions, message] of cases) {
    fails(
      t,
      () => readerRig(target).onCard(restore(dumpOf(newCard("1k", "01020304")), permissions)),
      message,
    );
    t.is(writesTo(target), 0);
  }
});
