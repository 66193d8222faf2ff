import assert from "node:assert/strict";
import test from "ava";
import { FLASH_TIMES, NorPartition, PowerCut } from "#sim/esp32/flash";
import { Bench, blank, Random } from "./bench.js";
import { run, WORKLOADS } from "./workloads.js";

/** `WICKET_STORE_SEEDS=50 npx ava test/store/power-cut.test.js` searches harder. */
const SEEDS = Number(process.env.WICKET_STORE_SEEDS ?? 1);

/** Before each page write and each erase, hands `visit` a copy of the flash with the power cut within it. */
function cuttingEverywhere(bench, random, visit) {
  const { partition, memory } = bench;
  const everyCut = (operate) => {
    for (let survived = 0; ; survived++) {
      const copy = memory.slice();
      let left = survived;
      const chip = {
        times: FLASH_TIMES.worst,
        random,
        powered: true,
        stall: () => (chip.powered = left-- > 0),
      };
      try {
        operate(new NorPartition(copy, chip));
        return operate(partition);
      } catch (error) {
        if (!(error instanceof PowerCut)) throw error;
      }
      visit(copy);
    }
  };
  return {
    status: () => partition.status(),
    read: (length, offset) => partition.read(length, offset),
    write: (bytes, offset) => everyCut((it) => it.write(bytes, offset)),
    eraseBlock: (first) => everyCut((it) => it.eraseBlock(first)),
  };
}

for (const [name, workload] of Object.entries(WORKLOADS)) {
  for (let seed = 1; seed <= SEEDS; seed++) {
    test(`${name}: a power cut at any write or erase, and in recovery, loses and invents nothing (seed ${seed})`, (t) => {
      const random = new Random(seed);
      const cuts = [0, 0];

      const mount = (partition, model) => {
        const store = new workload.Store(partition);
        const found = workload.check(store, model);
        assert.equal(store.damage, 0, "a torn write passed for damage");
        return [store, found];
      };

      /** Carries on from `memory`, with the power failing throughout if `cutAgain`. */
      const live = (memory, before, steps, depth, cutAgain) => {
        const bench = new Bench(memory);
        const onCut = (copy) => {
          cuts[depth]++;
          if (depth > 0 && cuts[depth] % 8 !== 0) mount(new Bench(copy).partition, model);
          else live(copy, model, 1, depth + 1, depth === 0 && random.chance(0.15));
        };
        const [store, model] = mount(
          cutAgain ? cuttingEverywhere(bench, random, onCut) : bench.partition,
          before,
        );
        if (random.chance(0.5)) store.maintain();
        run(workload, store, model, depth === 0 ? new Random(-seed) : random, steps);
        mount(bench.partition, model);
        return bench;
      };

      const bench = live(blank(workload.sectors), workload.start(), workload.steps, 0, true);
      t.true(Math.max(...bench.erases) >= 2, "the workload comes back to a sector that it has used");
      t.true(cuts[0] > 300 && cuts[1] > 100);
      t.log(`${cuts[0]} cuts, and ${cuts[1]} more in recovery`);
    });
  }
}
