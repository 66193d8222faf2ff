import test from "ava";
import { runAtOnce } from "#src/steps";
import { Ledger, RECORD_OVERHEAD_BYTES } from "#src/store/index";
import { fresh, insist, Random, range, SECTOR_BYTES, settle } from "./rig.js";

/** 41 bytes in flash, so 99 to a sector. */
const entry = (seq, money = false) => ({
  type: 1,
  payload: new Uint8Array(Buffer.from(`<${seq}>`.padEnd(30))),
  time: seq,
  money,
});

function fill(ledger, count, money = false) {
  for (let i = 0; i < count; i++) insist(ledger, () => ledger.append(entry(ledger.nextSeq, money)));
  return settle(ledger);
}

function fillWithMoney(ledger) {
  while (settle(ledger).roomBytes >= 41) ledger.append(entry(ledger.nextSeq, true));
}

const seqs = (records) => Array.from(records, ({ seq }) => seq);
const from = (first, last) => range(last - first + 1, (i) => first + i);

test("reads from any number in either direction, in few flash reads", (t) => {
  const [ledger, rig] = fresh(Ledger, 16);
  t.deepEqual([ledger.firstSeq, ledger.nextSeq, [...ledger.read({ backward: true })]], [1, 1, []]);
  fill(ledger, 2000);
  const { firstSeq } = ledger;
  t.true(firstSeq > 1);
  for (const seq of [0, firstSeq, firstSeq + 98, firstSeq + 99, 2000, 2001, 9999]) {
    t.deepEqual(seqs(ledger.read({ from: seq })), from(Math.max(seq, firstSeq), 2000));
    t.deepEqual(
      seqs(ledger.read({ from: seq, backward: true })),
      from(firstSeq, Math.min(seq, 2000)).reverse(),
    );
  }
  t.true(rig.measure(() => ledger.read({ from: 1234 }).next()).read <= 6);
});

test("the start of the last records is found by counting them, and not the acknowledgements", (t) => {
  const [ledger] = fresh(Ledger, 16);
  t.is(runAtOnce(ledger.startOfLast(5)), 1);
  for (let batch = 0; batch < 200; batch++) {
    fill(ledger, 10);
    insist(ledger, () => ledger.acknowledge(ledger.nextSeq - 1));
  }
  const newestFirst = seqs(ledger.read({ backward: true }));
  for (const count of [1, 2, 99, 512, newestFirst.length])
    t.is(runAtOnce(ledger.startOfLast(count)), newestFirst[count - 1]);
  t.is(runAtOnce(ledger.startOfLast(9999)), ledger.firstSeq);
});

test("a reader follows appends, and jumps over what is erased under it", (t) => {
  const [ledger] = fresh(Ledger, 4);
  fill(ledger, 2);
  const [follower, laggard] = [ledger.read(), ledger.read()];
  t.is(follower.next().value.seq, 1);
  t.is(laggard.next().value.seq, 1);
  fill(ledger, 150);
  t.deepEqual(seqs(follower), from(2, 152));
  const backward = ledger.read({ backward: true });
  backward.next();
  fill(ledger, 600);
  t.deepEqual(seqs(laggard), from(ledger.firstSeq, 752));
  t.deepEqual(seqs(backward), []);
  t.is(ledger.damage, 0);
});

test("a reader that has begun gives records of any size whole, from short reads", (t) => {
  const [ledger, rig] = fresh(Ledger, 16);
  const random = new Random(5);
  const payloads = range(400, () => random.bytes(random.pick([0, 1, 199, 200, random.below(201)])));
  for (const payload of payloads) insist(ledger, () => ledger.append({ ...entry(0), payload }));
  const read = (options) => Array.from(ledger.read(options), ({ payload }) => payload);
  t.deepEqual(read(), payloads);
  t.deepEqual(read({ backward: true }), payloads.toReversed());
  t.is(ledger.damage, 0);

  // It has let go of the sector, so the next record comes from the flash.
  const reader = ledger.read();
  reader.next();
  t.is(rig.measure(() => reader.next()).read, 1);
});

test("an append takes at most two page writes, and a sector's worth is always ready", (t) => {
  const [ledger, rig] = fresh(Ledger, 4);
  const random = new Random(1);
  const rounds = range(400, () => ({
    ready: settle(ledger).readyBytes,
    ...rig.measure(() => ledger.append({ ...entry(0), payload: random.bytes(random.below(201)) })),
  }));
  t.is(Math.max(...rounds.map(({ write }) => write)), 2);
  t.is(Math.min(...rounds.map(({ ready }) => ready)), 4064);
});

test("what readyBytes promises fits, and busy changes nothing", (t) => {
  const [ledger, rig] = fresh(Ledger, 4);
  fill(ledger, 10);
  const large = { ...entry(0), payload: new Uint8Array(200) };
  for (let left = ledger.readyBytes; left >= 211; left -= 200 + RECORD_OVERHEAD_BYTES) ledger.append(large);
  while (ledger.readyBytes >= 211) ledger.append(large);
  const { nextSeq } = ledger;
  t.is(rig.measure(() => t.throws(() => ledger.append(large), { code: "busy" })).write, 0);
  t.is(settle(ledger).append(large), nextSeq);
});

test("money is kept until acknowledged, and a full ledger can still be acknowledged", (t) => {
  const [ledger, rig] = fresh(Ledger, 6);
  fill(ledger, 700);
  t.is(ledger.moneyUsage, 0);
  fill(ledger, 240, true);
  t.true(Math.abs(ledger.moneyUsage - 0.5) < 0.02);
  const again = new Ledger(rig.partition);
  t.deepEqual([again.moneyUsage, again.roomBytes], [ledger.moneyUsage, ledger.roomBytes]);

  fillWithMoney(ledger);
  t.true(ledger.moneyUsage > 0.99);
  t.throws(() => ledger.append(entry(0)), { code: "full", message: /export/ });
  ledger.acknowledge(701);
  t.throws(() => settle(ledger).append(entry(0)), { code: "full" });
  t.is(ledger.read({ from: 702 }).next().value.seq, 702);
  ledger.acknowledge(900);
  ledger.acknowledge(800);
  t.is(fill(ledger, 99).acknowledgedSeq, 900);
  ledger.acknowledge(ledger.nextSeq - 1);
  const { acknowledgedSeq } = fill(ledger, 1000);
  t.like(new Ledger(rig.partition), { acknowledgedSeq, moneyUsage: 0 });
});

test("small acknowledgements cannot use up the room for the one that frees a sector", (t) => {
  const [ledger] = fresh(Ledger, 3);
  const tiny = { type: 1, payload: new Uint8Array(0), money: true };
  while (settle(ledger).roomBytes >= 7) ledger.append(tiny);
  t.throws(() => range(500, (i) => ledger.acknowledge(i)), { code: "full", message: /larger part/ });
  ledger.acknowledge(580);
  t.is(ledger.append(tiny), 1161);
});

test("a full ledger recovers even if the sector for acknowledgements is ruined", (t) => {
  const [ledger, rig] = fresh(Ledger, 4);
  fillWithMoney(ledger);
  ledger.acknowledge(1);
  rig.memory.fill(0, 3 * SECTOR_BYTES + 100);
  const again = new Ledger(rig.partition);
  t.is(settle(again).firstSeq, 1);
  insist(again, () => again.acknowledge(297));
  t.is(fill(again, 10).acknowledgedSeq, 297);
});

test("a damaged sector costs its own records, and is reported once", (t) => {
  for (const byte of [0x00, 0xff]) {
    const [ledger, rig] = fresh(Ledger, 8);
    fill(ledger, 400);
    rig.fillSector(2, byte);
    const again = new Ledger(rig.partition);
    t.is(again.damage, 1);
    t.deepEqual(seqs(again.read()), [...from(1, 198), ...from(298, 400)]);
    t.deepEqual(seqs(again.read({ from: 300, backward: true })), [300, 299, 298, ...from(1, 198).reverse()]);
    t.like(again, { damage: 1, nextSeq: 401, needsMaintenance: false });
  }
});

test("a flipped bit anywhere in a record costs that record only", (t) => {
  const [ledger, rig] = fresh(Ledger, 4);
  fill(ledger, 5);
  for (let bit = 0; bit < 41 * 8; bit++) {
    const flip = () => (rig.memory[32 + 2 * 41 + (bit >> 3)] ^= 1 << (bit & 7));
    flip();
    const again = new Ledger(rig.partition);
    const inMark = bit >= 16 && bit < 20;
    t.is(`${seqs(again.read())} ${again.nextSeq} ${again.damage}`, inMark ? "1,2,3,4,5 6 0" : "1,2,4,5 6 1");
    flip();
  }
});

test("no number repeats after damage to the newest record or the newest sector", (t) => {
  const ruins = [
    (rig, count) => (rig.memory[rig.find(`<${count}>`)] ^= 1),
    (rig, count) => rig.fillSector(Math.floor(rig.find(`<${count}>`) / SECTOR_BYTES), 0xff),
    (rig, count) => rig.fillSector(Math.floor(rig.find(`<${count}>`) / SECTOR_BYTES), 0),
  ];
  for (const ruin of ruins) {
    for (const count of [1, 6, 99, 100, 450]) {
      const [ledger, rig] = fresh(Ledger, 4);
      fill(ledger, count);
      ruin(rig, count);
      const again = new Ledger(rig.partition);
      t.is(again.damage, 1);
      const seq = insist(again, () => again.append(entry(0)));
      t.true(seq > count);
      t.is(new Ledger(rig.partition).read({ backward: true }).next().value.seq, seq);
    }
  }
});

test("the loss of a sector is known even before the next one is prepared", (t) => {
  const [ledger, rig] = fresh(Ledger, 4);
  fill(ledger, 99).append(entry(100));
  rig.fillSector(1, 0xff);
  t.true(new Ledger(rig.partition).nextSeq > 100);
});

test("a record that the flash does not take is written again elsewhere", (t) => {
  const [ledger, rig] = fresh(Ledger, 4);
  fill(ledger, 1);
  rig.memory.fill(0, 80, 90);
  t.is(ledger.append(entry(2)), 2);
  t.is(ledger.damage, 1);
  t.deepEqual(seqs(new Ledger(rig.partition).read()), [1, 2]);
});

test("wear is even, however often it restarts", (t) => {
  const [, rig] = fresh(Ledger, 8);
  for (let boot = 0; boot < 100; boot++) fill(new Ledger(rig.partition), 40);
  t.deepEqual([Math.min(...rig.erases), Math.max(...rig.erases)], [5, 6]);
});

test("bad arguments are named", (t) => {
  const [ledger] = fresh(Ledger, 3);
  const bad = { type: 0, payload: new Uint8Array(201), time: 2 ** 32, money: 1 };
  for (const [name, value] of Object.entries(bad)) {
    t.throws(() => ledger.append({ ...entry(1), [name]: value }), {
      name: "RangeError",
      message: RegExp(name),
    });
  }
  t.throws(() => ledger.acknowledge(1), { name: "RangeError", message: /seq/ });
  t.throws(() => ledger.read({ from: -1 }), { name: "RangeError", message: /from/ });
});

test("a prepared entry is stored rightly wherever it then falls, and one that is not appended leaves no trace", (t) => {
  const [ledger] = fresh(Ledger, 6);
  fill(ledger, 1);
  while (ledger.nextSeq < 250) {
    const overtaken = ledger.nextSeq % 3 === 0;
    const prepared = entry(ledger.nextSeq + (overtaken ? 1 : 0));
    settle(ledger).prepare(prepared);
    if (overtaken) fill(ledger, 1);
    ledger.append(prepared);
    ledger.prepare(entry(0));
  }
  const expected = from(1, ledger.nextSeq - 1).map((seq) => ({ seq, ...entry(seq) }));
  t.deepEqual([[...ledger.read()], ledger.damage], [expected, 0]);
});
