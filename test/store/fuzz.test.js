import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import test from "ava";
import { Rig, card, fresh, insist, orDamaged, Random, replaceAll, SECTOR_BYTES, settle } from "./rig.js";
import { run, WORKLOADS } from "./workloads.js";

const SEEDS = Number(process.env.WICKET_STORE_SEEDS ?? 1);

/** One stretch within one sector: a bit, or a run of zeros, ones or noise. */
function ruin(memory, random) {
  const offset = random.pick([0, random.below(64), random.below(SECTOR_BYTES)]);
  const at = random.below(memory.length / SECTOR_BYTES) * SECTOR_BYTES + offset;
  const length = Math.min(SECTOR_BYTES - offset, random.pick([1, 8, 300, SECTOR_BYTES]));
  const way = random.below(4);
  if (way === 0) memory[at] ^= 1 << random.below(8);
  else memory.set(way === 1 ? random.bytes(length) : new Uint8Array(length).fill(way === 2 ? 0 : 0xff), at);
}

/** An entry may be lost, but what is read is its latest value. */
function checkLatestOrLost(read, { now }, keys) {
  for (const key of keys) {
    const value = orDamaged(() => read(key));
    assert.ok(
      value === "damaged" || value === undefined || isDeepStrictEqual(value, now.get(key)),
      `key ${key}`,
    );
  }
}

const SUBJECTS = {
  ledger: {
    check(ledger, { now }) {
      const records = [...ledger.read()].filter(({ payload }) => payload.length !== 1);
      assert.ok(records.every(({ seq }, i) => i === 0 || seq > records[i - 1].seq));
      for (const record of records) assert.deepEqual(record, now.records[record.seq - 1]);
    },
    use(ledger, reopen) {
      insist(ledger, () => ledger.acknowledge(ledger.nextSeq - 1));
      const seq = insist(ledger, () => ledger.append({ type: 1, payload: Uint8Array.of(7), money: true }));
      return reopen().read({ from: seq }).next().value?.payload[0];
    },
  },
  cards: {
    check: (list, model, keys) => checkLatestOrLost((uid) => list.find(uid), model, keys),
    use(list, reopen) {
      const added = card(1, { schedule: 7 });
      if (orDamaged(() => insist(list, () => list.put(added))) === "damaged") replaceAll(list, [added]);
      return reopen().find(1).schedule;
    },
  },
  counters: {
    check: (counters, model, keys) => checkLatestOrLost((key) => counters.get(key), model, keys),
    use(counters, reopen) {
      counters.abandonIfLost();
      insist(counters, () => counters.set(1, 7));
      return reopen().get(1);
    },
  },
  documents: {
    check: (documents, model, keys) => checkLatestOrLost((name) => documents.read(name), model, keys),
    use(documents, reopen) {
      insist(documents, () => documents.write("new", 7));
      return reopen().read("new");
    },
  },
};

for (const [name, { check, use }] of Object.entries(SUBJECTS)) {
  test(`${name}: random damage invents nothing, brings nothing back, and leaves a store that works`, (t) => {
    const workload = WORKLOADS[name];
    const random = new Random(11);
    const [original, { memory }] = fresh(workload.Store, workload.sectors);
    const model = workload.start();
    const keys = new Set();
    for (let round = 0; round < 200 * SEEDS; round++) {
      run(workload, original, model, random, 3);
      if (model.now instanceof Map) for (const key of model.now.keys()) keys.add(key);
      const rig = new Rig(memory.slice());
      for (let count = random.pick([1, 1, 4]); count > 0; count--) ruin(rig.memory, random);
      const reopen = () => new workload.Store(rig.partition);
      const store = reopen();
      check(store, model, keys);
      t.is(use(store, reopen), 7, `round ${round}`);
      settle(store);
      check(reopen(), model, keys);
    }
  });
}
