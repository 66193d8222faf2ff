/**
 * For each store: a random workload and a model that shares no code with it. `model.now` is all that
 * has been acknowledged, and `model.next` the state that the change under way would give.
 * `check` insists on one of the two, and returns the model to go on with.
 */

import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import { CardList, Counters, Documents, Ledger } from "#src/store/index";
import { card, insist, range, replaceAll } from "./rig.js";

function change(model, next, action) {
  model.next = next;
  action();
  model.now = next;
}

function changed(map, key, value) {
  const next = new Map(map);
  if (value === undefined) next.delete(key);
  else next.set(key, value);
  return next;
}

function checkMap(found, model) {
  if (!isDeepStrictEqual(found, model.next)) assert.deepEqual(found, model.now);
  return { now: found, next: found };
}

function readAll(keys, read) {
  return new Map(keys.map((key) => [key, read(key)]).filter(([, value]) => value !== undefined));
}

const emptyMap = () => ({ now: new Map(), next: new Map() });
const KEYS = range(24, (i) => Math.round((i / 23) * 0xffffffff));
const NAMES = ["site", "lockdown", "fifteen-letters", "x"];

function randomCard(uid, random) {
  return card(uid, {
    name: random.pick(["", "Zoë", "张伟 🙂", "n".repeat(96)]),
    enabled: random.chance(0.5),
    unbound: random.chance(0.2),
    schedule: random.below(256),
    fromDay: random.pick([undefined, 0, 20_000]),
    untilDay: random.pick([undefined, 65_535]),
  });
}

export const WORKLOADS = {
  ledger: {
    Store: Ledger,
    sectors: 4,
    steps: 260,
    start: () => ({ now: { records: [], acknowledged: 0 }, next: { records: [], acknowledged: 0 } }),
    step(ledger, model, random) {
      const { records, acknowledged } = model.now;
      const acknowledge = (seq) =>
        change(model, { records, acknowledged: seq }, () => insist(ledger, () => ledger.acknowledge(seq)));
      if (ledger.roomBytes < 211) return acknowledge(records.length);
      if (random.chance(0.02)) return acknowledge(acknowledged + random.below(records.length - acknowledged));
      const entry = {
        type: 1 + random.below(254),
        payload: random.bytes(random.pick([0, 6, 30, 200, 200])),
        time: random.pick([undefined, 0, 0xffffffff, 1_800_000_000]),
        money: random.chance(0.2),
      };
      const seq = records.length + 1;
      change(model, { records: [...records, { seq, ...entry }], acknowledged }, () =>
        assert.equal(
          insist(ledger, () => ledger.append(entry)),
          seq,
        ),
      );
    },
    check(ledger, model) {
      const state = [model.now, model.next].find(
        (it) => it.records.length === ledger.nextSeq - 1 && it.acknowledged === ledger.acknowledgedSeq,
      );
      assert.ok(state, `nextSeq ${ledger.nextSeq}, acknowledged ${ledger.acknowledgedSeq}`);
      const gone = state.records.slice(0, ledger.firstSeq - 1);
      assert.deepEqual([...ledger.read()], state.records.slice(gone.length));
      assert.ok(!gone.some(({ seq, money }) => money && seq > state.acknowledged), "money gave way");
      assert.ok(gone.length === 0 || state.records.length - gone.length >= 15, "too little is kept");
      return { now: state, next: state };
    },
  },

  cards: {
    Store: CardList,
    sectors: 6,
    steps: 110,
    start: emptyMap,
    step(list, model, random) {
      const uid = random.pick(KEYS);
      if (random.chance(0.03)) {
        const cards = KEYS.filter(() => random.chance(0.8)).map((it) => randomCard(it, random));
        change(model, new Map(cards.map((it) => [it.uid, it])), () => replaceAll(list, cards));
      } else if (random.chance(0.25)) {
        const listed = model.now.has(uid);
        change(model, changed(model.now, uid), () =>
          assert.equal(
            insist(list, () => list.remove(uid)),
            listed,
          ),
        );
      } else {
        const next = randomCard(uid, random);
        change(model, changed(model.now, uid, next), () => insist(list, () => list.put(next)));
      }
    },
    check(list, model) {
      const found = readAll(KEYS, (uid) => list.find(uid));
      assert.deepEqual([...list.list()], [...found.values()]);
      assert.equal(list.count, found.size);
      return checkMap(found, model);
    },
  },

  counters: {
    Store: Counters,
    sectors: 4,
    steps: 220,
    start: emptyMap,
    step(counters, model, random) {
      const [key, value] = [random.pick(KEYS), random.pick([0, 0xffffffff, random.below(2 ** 32)])];
      change(model, changed(model.now, key, value), () => insist(counters, () => counters.set(key, value)));
    },
    check(counters, model) {
      const found = readAll(KEYS, (key) => counters.get(key));
      assert.equal(counters.count, found.size);
      return checkMap(found, model);
    },
  },

  documents: {
    Store: Documents,
    sectors: 6,
    steps: 70,
    start: emptyMap,
    step(documents, model, random) {
      const name = random.pick(NAMES);
      const text = "é".repeat(name === "site" ? random.below(1700) : random.below(100));
      const value = random.pick([undefined, null, { text }, [text, 1.5]]);
      change(model, changed(model.now, name, value), () =>
        insist(documents, () =>
          value === undefined ? documents.remove(name) : documents.write(name, value),
        ),
      );
    },
    check: (documents, model) =>
      checkMap(
        readAll(NAMES, (name) => documents.read(name)),
        model,
      ),
  },
};

/** Maintenance comes at random, so changes also fall inside compactions and meet `busy`. */
export function run(workload, store, model, random, steps) {
  for (let step = 0; step < steps; step++) {
    workload.step(store, model, random);
    for (let slices = random.below(3); slices > 0; slices--) store.maintain();
  }
}
