import test from "ava";
import { CardList } from "#src/store/index";
import { card, fresh, insist, orDamaged, range, replaceAll, SECTOR_BYTES, settle } from "./rig.js";

const uids = (cards) => Array.from(cards, ({ uid }) => uid);

function listOf(sectors, count, make = (i) => card(10 * i)) {
  const [list, rig] = fresh(CardList, sectors);
  replaceAll(list, range(count, make));
  return [list, rig];
}

function startCompaction(list) {
  for (let i = 0; !list.needsMaintenance; i++) list.put({ ...list.find(0), schedule: i % 256 });
}

test("the old list serves until the commit, and an abort leaves it", (t) => {
  const [list, rig] = listOf(6, 3);
  const first = list.replace();
  insist(list, () => first.add(card(5)));
  t.throws(() => first.add(card(5)), { name: "RangeError", message: /ascending/ });
  for (const refused of [() => list.put(card(1)), () => list.remove(0), () => list.replace()]) {
    t.throws(refused, { message: /being replaced/ });
  }
  t.deepEqual(uids(list.list()), [0, 10, 20]);
  first.abort();
  const second = list.replace();
  first.abort();
  t.throws(() => first.commit(), { message: /has ended/ });
  t.deepEqual(uids(new CardList(rig.partition).list()), [0, 10, 20]);
  insist(list, () => second.commit());
  t.like(new CardList(rig.partition), { count: 0, replacing: false });
});

test("a listing goes on through changes, a compaction and a replacement", (t) => {
  const [list] = listOf(6, 8);
  const listing = list.list(5);
  const next = () => listing.next().value.uid;
  t.is(next(), 10);
  list.remove(20);
  list.put(card(25));
  t.is(next(), 25);
  startCompaction(list);
  settle(list);
  t.is(next(), 30);
  replaceAll(list, [card(1), card(30), card(0xffffffff)]);
  t.deepEqual(uids(listing), [0xffffffff]);
});

test("a full list refuses one more card or a longer name, but revokes, removes and compacts", (t) => {
  const { capacity } = fresh(CardList, 6)[0];
  const named = (uid, changes) => card(uid, { name: "n".repeat(32), ...changes });
  const [list, rig] = listOf(6, capacity, (i) => named(10 * i));
  t.throws(() => list.put(card(1)), { code: "full", message: RegExp(`at most ${capacity}`) });
  t.throws(() => list.put(card(0, { name: "n".repeat(96) })), { code: "full", message: /names/ });
  list.put(named(10, { enabled: false, untilDay: 30_000 }));

  // A card leaves behind the compaction and another arrives ahead of it.
  startCompaction(list);
  for (let slice = 0; slice < 5; slice++) list.maintain();
  t.true(list.remove(20));
  list.put(named(99_999));
  settle(list);
  const again = new CardList(rig.partition);
  t.deepEqual([again.count, [...again.list()].length, list.damage], [capacity, capacity, 0]);
  t.deepEqual(
    [again.find(10).enabled, again.find(20), again.find(99_999)],
    [false, undefined, named(99_999)],
  );
});

test("a lost revocation or removal never lets the card back in", (t) => {
  const ruins = [(memory, at) => (memory[at] ^= 1), (memory, at) => memory.fill(0xff, at, at + 128)];
  const changes = [(list) => list.put(card(10, { enabled: false })), (list) => list.remove(10)];
  for (const inJournal of [0, 1]) {
    for (const [ruin, change] of ruins.flatMap((ruin) => changes.map((change) => [ruin, change]))) {
      const [list, rig] = listOf(6, 3);
      if (inJournal) list.put(card(10, { schedule: 1 }));
      change(list);
      ruin(rig.memory, 3 * SECTOR_BYTES + 128 * (1 + inJournal));
      const again = new CardList(rig.partition);
      t.throws(() => again.find(10), { code: "damaged" });
      t.deepEqual([again.find(20), again.damage > 0], [card(20), true]);
      startCompaction(again);
      t.deepEqual([settle(again).find(10), again.count], [undefined, 2]);
    }
  }
});

test("a revocation that a power cut left without its marks gets them at the next maintenance", (t) => {
  const [list, rig] = listOf(6, 3);
  const slotAt = 3 * SECTOR_BYTES + 128;
  const before = rig.memory.slice();
  list.put(card(10, { enabled: false }));
  before.set(rig.memory.subarray(slotAt, slotAt + 128), slotAt);
  before[slotAt + 18] = 0xff;
  rig.memory.set(before);
  t.false(settle(new CardList(rig.partition)).find(10).enabled);
  rig.memory.fill(0xff, slotAt, slotAt + 128);
  t.throws(() => new CardList(rig.partition).find(10), { code: "damaged" });
});

test("a damaged entry costs no other card, and can be put again", (t) => {
  const [list, rig] = listOf(12, 200);
  rig.memory[rig.find("Holder 1000;")] ^= 1;
  t.deepEqual(
    range(200).filter((i) => orDamaged(() => list.find(10 * i)) === "damaged"),
    [100],
  );
  t.deepEqual([list.find(5), list.damage], [undefined, 1]);
  list.put(card(1000));
  t.deepEqual(list.find(1000), card(1000));
});

test("a ruined sector of the index costs only the cards in it", (t) => {
  for (const byte of [0x00, 0xff]) {
    const [, rig] = listOf(40, 1000);
    rig.fillSector(23, byte);
    const list = new CardList(rig.partition);
    const kept = range(1000, (i) => 10 * i).filter((uid) => uid < 3380 || uid >= 6800);
    t.deepEqual(uids(list.list()), kept);
    t.deepEqual(uids(kept.map((uid) => list.find(uid))), kept);
    t.is(list.list(5000).next().value.uid, 6800);
    t.throws(() => list.find(5000), { code: "damaged" });
  }
});

test("one damaged header costs nothing, and two never bring back the previous list", (t) => {
  const [list, rig] = listOf(6, 3);
  replaceAll(list, [card(7)]);
  rig.memory[9] ^= 1;
  rig.memory[0] = 0;
  const served = new CardList(rig.partition);
  t.deepEqual([uids(served.list()), served.damage], [[7], 1]);

  rig.fillSector(1, 0xff);
  const lost = new CardList(rig.partition);
  t.like(lost, { damage: 1, needsMaintenance: false });
  for (const use of [() => lost.find(10), () => [...lost.list()], () => lost.put(card(1))]) {
    t.throws(use, { code: "damaged" });
  }
  replaceAll(lost, [card(8)]);
  t.deepEqual(uids(new CardList(rig.partition).list()), [8]);
});

test("a replacement that the flash does not take leaves the old list", (t) => {
  const [list, rig] = listOf(6, 3);
  const replacement = list.replace();
  settle(list);
  rig.fillSector(2, 0);
  replacement.add(card(5));
  t.throws(() => replacement.commit(), { code: "damaged" });
  t.deepEqual(uids(new CardList(rig.partition).list()), [0, 10, 20]);
});

test("bad arguments to the card list are named", (t) => {
  const [list] = fresh(CardList, 6);
  const bad = {
    uid: -1,
    name: "张".repeat(33),
    enabled: 1,
    unbound: 0,
    schedule: 256,
    fromDay: 1.5,
    untilDay: 65_536,
  };
  for (const [name, value] of Object.entries(bad)) {
    t.throws(() => list.put(card(1, { [name]: value })), { name: "RangeError", message: RegExp(name) });
  }
});

test("a look-up made ahead is used only for that card, and only while the list is unchanged", (t) => {
  const [list, rig] = listOf(6, 3);
  list.lookAhead(10);
  t.is(rig.measure(() => t.deepEqual(list.find(10), card(10))).us, 0);
  list.lookAhead(10);
  t.deepEqual(list.find(20), card(20));
  list.lookAhead(10);
  list.remove(10);
  t.is(list.find(10), undefined);
  list.lookAhead(20);
  replaceAll(list, [card(0)]);
  t.is(list.find(20), undefined);
});

test("every card is found, and no other, however unevenly the UIDs are spread", (t) => {
  const spreads = [(i) => 2 * i, (i) => 2 * i ** 3, (i) => (i < 290 ? 2 * i : 0xfffff000 + 2 * i)];
  for (const uidOf of spreads) {
    for (const count of [1, 20, 21, 300]) {
      const [list] = listOf(20, count, (i) => card(uidOf(i)));
      const found = (offset) => range(count, (i) => list.find(uidOf(i) + offset)?.uid);
      t.deepEqual(found(0), range(count, uidOf));
      t.deepEqual(
        found(1),
        range(count, () => undefined),
      );
      t.is(list.find(0xffffffff), undefined);
    }
  }
});

test("mayList tells the listed cards from the others, whether they are in the index or the journal", (t) => {
  const [list] = listOf(16, 100);
  list.remove(500);
  list.put(card(505));
  list.put({ ...card(700), enabled: false });
  t.deepEqual(
    range(1100, (uid) => uid).filter((uid) => list.mayList(uid)),
    uids(list.list()),
  );
});
