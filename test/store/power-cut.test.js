import assert from "node:assert/strict";
import test from "ava";
import { FLASH_TIMES, NorPartition, PowerCut } from "#sim/esp32/flash";
import { Rig, blank, Random, SECTOR_BYTES } from "./rig.js";
import { run, WORKLOADS } from "./workloads.js";

/** `WICKET_STORE_SEEDS=50 npx ava test/store/power-cut.test.js` searches harder. */
const SEEDS = Number(process.env.WICKET_STORE_SEEDS ?? 1);

/**
 * Before each page write and each erase, hands `visit` a copy of the flash with the power cut within it.
 * Erases and writes to headers are rare and matter most, so each of those is torn in several ways.
 */
function cuttingEverywhere(rig, random, visit) {
  const { partition, memory } = rig;
  const cutEachPage = (operate, structural) => {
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
        return operate(new NorPartition(copy, chip));
      } catch (error) {
        if (!(error instanceof PowerCut)) throw error;
      }
      visit(copy, structural);
    }
  };
  const perform = (operate, structural) => {
    for (let ways = structural ? 3 : 1; ways > 0; ways--) cutEachPage(operate, structural);
    operate(partition);
  };
  return {
    status: () => partition.status(),
    read: (length, offset) => partition.read(length, offset),
    write: (bytes, offset) => perform((it) => it.write(bytes, offset), offset % SECTOR_BYTES < 32),
    eraseBlock: (first) => perform((it) => it.eraseBlock(first), true),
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
        const rig = new Rig(memory);
        const onCut = (copy, structural) => {
          cuts[depth]++;
          // Go on long enough to use whatever the cut has left half made.
          if (depth === 0 && structural && random.chance(0.4)) live(copy.slice(), model, 70, 1, false);
          if (depth > 0 && cuts[depth] % 8 !== 0) mount(new Rig(copy).partition, model);
          else live(copy, model, 1, depth + 1, depth === 0 && random.chance(0.1));
        };
        const [store, model] = mount(
          cutAgain ? cuttingEverywhere(rig, random, onCut) : rig.partition,
          before,
        );
        if (random.chance(0.5)) store.maintain();
        run(workload, store, model, random, steps);
        // The first life lasts until it has come back to a sector that it has used.
        while (depth === 0 && Math.max(...rig.erases) < 2) run(workload, store, model, random, 10);
        mount(rig.partition, model);
      };

      live(blank(workload.sectors), workload.start(), workload.steps, 0, true);
      t.true(cuts[0] > 300 && cuts[1] > 100);
      t.log(`${cuts[0]} cuts, and ${cuts[1]} more in recovery`);
    });
  }
}
