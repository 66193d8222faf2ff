import test from "ava";
import { Rig, blank, fresh, Random, settle } from "./rig.js";
import { run, WORKLOADS } from "./workloads.js";

for (const [name, workload] of Object.entries(WORKLOADS)) {
  const { Store, sectors } = workload;

  const used = (random) => {
    const [store, rig] = fresh(Store, sectors);
    run(workload, store, workload.start(), random, workload.steps);
    return rig;
  };

  test(`${name}: follows its model across restarts; mounting only reads, and only short slices erase`, (t) => {
    const random = new Random(7);
    const rig = new Rig(blank(sectors));
    let model = workload.start();
    const faults = [];
    let erases = 0;
    for (let boot = 0; boot < 30; boot++) {
      let store;
      const mounting = rig.measure(() => (store = new Store(rig.partition)));
      t.is(mounting.write + mounting.erase, 0);
      const maintain = store.maintain.bind(store);
      store.maintain = () => {
        const slice = rig.measure(maintain);
        if (slice.erase > 0 ? slice.erase + slice.write > 1 : slice.us > 25_000) faults.push(slice);
        erases += slice.erase;
      };
      model = workload.check(store, model);
      run(workload, store, model, random, random.below(80));
      model = workload.check(store, model);
      t.is(store.damage, 0);
    }
    t.deepEqual(faults, []);
    t.is(
      rig.erases.reduce((sum, count) => sum + count),
      erases,
    );
  });

  test(`${name}: another firmware's data gives an empty, working store`, (t) => {
    const random = new Random(8);
    const { length } = blank(sectors);
    for (const memory of [random.bytes(length), new Uint8Array(length), blank(sectors).fill(0x55, 100)]) {
      const { partition } = new Rig(memory);
      const store = new Store(partition);
      const model = workload.check(store, workload.start());
      run(workload, store, model, random, 100);
      const again = new Store(partition);
      workload.check(again, model);
      t.is(again.damage, 0);
    }
  });

  test(`${name}: a newer format is refused and left untouched`, (t) => {
    const rig = used(new Random(9));
    rig.memory.set([2, 0xfd], rig.find("Wk") + 4);
    const before = rig.memory.slice();
    t.throws(() => new Store(rig.partition), {
      name: "StoreError",
      code: "newer-format",
      message: /format version 2/,
    });
    t.is(Buffer.compare(rig.memory, before), 0);
  });

  test(`${name}: a flipped bit in the version is not taken for a newer format`, (t) => {
    const rig = used(new Random(10));
    rig.memory[rig.find("Wk") + 4] ^= 2;
    t.notThrows(() => settle(new Store(rig.partition)));
  });

  test(`${name}: too small a partition is refused`, (t) => {
    t.throws(() => new Store(new Rig(blank(2)).partition), { instanceOf: RangeError, message: /at least/ });
  });
}
