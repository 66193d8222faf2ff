import test from "ava";
import { Counters, StoreError } from "#src/store/index";
import { fresh, insist, range, settle } from "./rig.js";

function full() {
  const [counters, rig] = fresh(Counters, 4);
  for (let key = 0; key < counters.capacity; key++) insist(counters, () => counters.set(key, key));
  return [settle(counters), rig];
}

test("a full table refuses a new key but changes an old one", (t) => {
  const [counters] = full();
  t.throws(() => counters.set(9999, 1), { code: "full" });
  counters.set(5, 6);
  t.is(counters.get(5), 6);
  t.throws(() => counters.set(5, -1), { name: "RangeError", message: /value/ });
});

test("keep makes room in a full table, and an entry that it cannot judge stays", (t) => {
  const [counters] = full();
  counters.keep = (key, value) => {
    if (key === 3) throw new StoreError("damaged", "the card list is damaged");
    return value >= 300;
  };
  insist(counters, () => counters.set(9999, 9999));
  t.deepEqual([counters.get(2), counters.get(3), counters.get(300)], [undefined, 3, 300]);
  t.is(counters.count, counters.capacity - 298);
});

test("a moving window of keys never fills the table", (t) => {
  const [counters] = fresh(Counters, 4);
  let seq = 0;
  counters.keep = (_, value) => value > seq - 300;
  for (; seq < 1200; seq++) settle(counters).set(Math.imul(seq, 0x9e3779b1) >>> 0, seq);
  t.true(range(299, (i) => 901 + i).every((it) => counters.get(Math.imul(it, 0x9e3779b1) >>> 0) === it));
});

test("a full table with nothing to drop says so, and seldom compacts", (t) => {
  const [counters, rig] = full();
  counters.keep = () => true;
  const { erase } = rig.measure(() => {
    for (let i = 0; i < 300; i++)
      t.throws(() => insist(counters, () => counters.set(9999, 1)), { code: "full" });
  });
  t.true(erase <= 20);
});

test("on 4 MB, a sector is erased less than once in 500 taps", (t) => {
  const [counters, rig] = fresh(Counters, 40);
  for (let tap = 0; tap < 10_000; tap++) settle(counters).set(tap % 100, tap);
  t.true(Math.max(...rig.erases) < 20);
});

test("a table that has lost both headers starts again only when told to", (t) => {
  const [counters, rig] = fresh(Counters, 4);
  counters.set(1, 1);
  t.false(counters.abandonIfLost());
  rig.memory.fill(0, 0, 8192);
  const lost = settle(new Counters(rig.partition));
  t.throws(() => lost.get(1), { code: "damaged" });
  t.throws(() => lost.set(1, 2), { code: "damaged" });
  t.true(lost.abandonIfLost());
  insist(lost, () => lost.set(1, 2));
  t.is(new Counters(rig.partition).get(1), 2);
});

test("a compaction copies no damaged entry, and loses no other", (t) => {
  for (let byte = 0; byte < 11; byte++) {
    const [counters, rig] = fresh(Counters, 4);
    const keyOf = (i) => 0x41424300 + i;
    const change = (i, value) => insist(counters, () => counters.set(keyOf(i), value));
    const fillJournal = () => range(200, (value) => change(0, value));
    range(40, (i) => change(i, i));
    fillJournal();
    settle(counters);
    const slot = Buffer.from([21, 0x43, 0x42, 0x41, 21, 0, 0, 0]);
    const memory = Buffer.from(rig.memory.buffer);
    for (let at = memory.indexOf(slot); at >= 0; at = memory.indexOf(slot, at + 1)) memory[at + byte] ^= 0x10;
    fillJournal();
    settle(counters);
    t.deepEqual(
      range(39, (i) => counters.get(keyOf(i + 1))),
      range(39, (i) => (i === 20 ? undefined : i + 1)),
    );
  }
});
