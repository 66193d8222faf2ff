import test from "ava";
import { CardList, Counters, Documents, LAYOUTS, Ledger } from "#src/store/index";
import { int32Bytes } from "#src/bytes";
import { COUNTERS_SHAPE } from "#src/store/counters";
import { Table } from "#src/store/table";
import { card, fresh, insist, Random, range, replaceAll, SECTOR_BYTES, settle } from "./rig.js";

const TARGETS = {
  "4mb": { cards: 5000, records: 10_000, payloadBytes: 36 },
  "16mb": { cards: 50_000, records: 200_000, payloadBytes: 20 },
};

/** A fifth of the second that booting may take, for each of the five stores. */
const MOUNT_US = 200_000;

function maxReads(rig, keys, lookUp) {
  return Math.max(...keys.map((key) => rig.measure(() => lookUp(key)).read));
}

/** One `set` at a time would take hundreds of compactions. The keys are the even numbers. */
function fillCounters(rig, count) {
  const table = new Table(rig.partition, COUNTERS_SHAPE, Array.from);
  const replacement = table.replace();
  for (let i = 0; i < count; i++) insist(table, () => replacement.add(2 * i, int32Bytes(i)));
  replacement.commit();
  return new Counters(rig.partition);
}

for (const [size, target] of Object.entries(TARGETS)) {
  const sectors = (name) => LAYOUTS[size][name].size / SECTOR_BYTES;

  const checkMount = (t, Store, rig) => {
    const { us } = rig.measure(() => new Store(rig.partition));
    t.log(`mounts in ${us / 1000} ms of modelled flash time`);
    t.true(us < MOUNT_US);
  };

  test(`${size}: ${target.cards} cards fit, and a lookup takes at most 20 reads`, (t) => {
    const [list, rig] = fresh(CardList, sectors("cards"));
    const named = (i, changes) =>
      card(i * 80_000, { name: String(i).padEnd(32), untilDay: 40_000, ...changes });
    replaceAll(list, range(list.capacity, named));
    t.true(list.count >= target.cards);
    t.throws(() => list.put(card(1)), { code: "full" });
    let changes = 0;
    while (!list.needsMaintenance) list.put(named(changes++, { enabled: false }));
    for (let late = 0; late < 47; late++) list.put(named(changes + late, { enabled: false }));
    checkMount(t, CardList, rig);

    const uids = range(2000, (i) => Math.floor((i * list.count) / 2000) * 80_000 + (i % 2));
    const reads = maxReads(rig, uids, (uid) => list.find(uid));
    t.true(reads <= 20);
    const slices = [];
    while (list.needsMaintenance) slices.push(rig.measure(() => list.maintain()));
    const longestUs = Math.max(...slices.filter(({ erase }) => !erase).map(({ us }) => us));
    t.true(longestUs <= 25_000);
    t.deepEqual([list.count, list.find(0).enabled], [list.capacity, false]);
    t.deepEqual(list.find((list.count - 1) * 80_000), named(list.count - 1));
    t.log(`${list.capacity} cards, ${reads} reads; a compaction each ${changes} changes`);
    t.log(`${slices.length} slices, the longest without an erase ${longestUs / 1000} ms`);
  });

  test(`${size}: counters outnumber cards, and a lookup takes at most 20 reads`, (t) => {
    const [counters, rig] = fresh(Counters, sectors("counters"));
    t.true(counters.capacity > 1.1 * fresh(CardList, sectors("cards"))[0].capacity);
    const filled = fillCounters(rig, counters.capacity);
    t.throws(() => filled.set(1, 1), { code: "full" });
    for (let key = 0; !filled.needsMaintenance; key += 2) filled.set(key, 0xffffffff);
    checkMount(t, Counters, rig);
    const reads = maxReads(
      rig,
      range(2000, (i) => Math.floor((i * filled.count) / 1000)),
      (key) => filled.get(key),
    );
    t.true(reads <= 20);
    t.is(filled.get(2 * (filled.count - 1)), filled.count - 1);
    t.log(`${filled.capacity} counters, ${reads} reads`);
  });

  test(`${size}: the ledger keeps ${target.records} records`, (t) => {
    const [ledger, rig] = fresh(Ledger, sectors("ledger"));
    const random = new Random(3);
    const payloads = range(21, (i) => random.bytes(target.payloadBytes - 10 + i));
    while (ledger.firstSeq === 1) {
      insist(ledger, () => ledger.append({ type: 1, payload: random.pick(payloads), time: 1, money: false }));
    }
    ledger.append({ type: 1, payload: payloads[0], time: 1, money: true });
    const held = settle(ledger).nextSeq - ledger.firstSeq;
    t.log(`${held} records`);
    t.true(held >= target.records);
    checkMount(t, Ledger, rig);
    t.true(rig.measure(() => t.is(ledger.read({ from: 5000 }).next().value.seq, 5000)).read <= 14);
  });

  test(`${size}: documents mount quickly with a full log`, (t) => {
    const [documents, rig] = fresh(Documents, sectors("state"));
    while (!documents.needsMaintenance) documents.write("cursor", 1);
    checkMount(t, Documents, rig);
  });
}
