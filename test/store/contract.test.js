import test from "ava";
import { Bench, blank, fresh, Random, settle } from "./rig.js";
import { run, WORKLOADS } from "./workloads.js";

for (const [name, workload] of Object.entries(WORKLOADS)) {
  const { Store, sectors } = workload;

  const used = (random) => {
    const [store, bench] = fresh(Store, sectors);
    run(workload, store, workload.start(), random, workload.steps);
    return bench;
  };

  test(`${name}: follows its model across restarts; mounting only reads, and only short slices erase`, (t) => {
    const random = new Random(7);
    const bench = new Bench(blank(sectors));
    let model = workload.start();
    const faults = [];
    let erases = 0;
    for (let boot = 0; boot < 30; boot++) {
      let store;
      const mounting = bench.measure(() => (store = new Store(bench.partition)));
      t.is(mounting.write + mounting.erase, 0);
      const maintain = store.maintain.bind(store);
      store.maintain = () => {
        const slice = bench.measure(maintain);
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
      bench.erases.reduce((sum, count) => sum + count),
      erases,
    );
  });

  test(`${name}: another firmware's data gives an empty, working store`, (t) => {
    const random = new Random(8);
    const { length } = blank(sectors);
    for (const memory of [random.bytes(length), new Uint8Array(length), blank(sectors).fill(0x55, 100)]) {
      const { partition } = new Bench(memory);
      const store = new Store(partition);
      const model = workload.check(store, workload.start());
      run(workload, store, model, random, 100);
      const again = new Store(partition);
      workload.check(again, model);
      t.is(again.damage, 0);
    }
  });

  test(`${name}: a newer format is refused and left untouched`, (t) => {
    const bench = used(new Random(9));
    bench.memory.set([2, 0xfd], bench.find("Wk") + 4);
    const before = bench.memory.slice();
    t.throws(() => new Store(bench.partition), {
      name: "StoreError",
      code: "newer-format",
      message: /format version 2/,
    });
    t.is(Buffer.compare(bench.memory, before), 0);
  });

  test(`${name}: a flipped bit in the version is not taken for a newer format`, (t) => {
    const bench = used(new Random(10));
    bench.memory[bench.find("Wk") + 4] ^= 2;
    t.notThrows(() => settle(new Store(bench.partition)));
  });

  test(`${name}: too small a partition is refused`, (t) => {
    t.throws(() => new Store(new Bench(blank(2)).partition), { instanceOf: RangeError, message: /at least/ });
  });
}
