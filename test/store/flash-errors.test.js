import test from "ava";
import { GuardedPartition } from "#src/core/guarded-partition";
import { Ledger } from "#src/store/index";
import { Rig, blank, Random, SECTOR_BYTES } from "./rig.js";
import { run, WORKLOADS } from "./workloads.js";

const STEPS_AFTER = 40;

/** The partition as a unit has it. `before` is told of each call, and may throw in its place. */
function watched(partition, before) {
  const flash = {
    status: () => partition.status(),
    read: (length, offset) => (before("read", offset), partition.read(length, offset)),
    write: (bytes, offset) => (before("write", offset), partition.write(bytes, offset)),
    eraseBlock: (first) => (before("erase", first * SECTOR_BYTES), partition.eraseBlock(first)),
  };
  return new GuardedPartition({ open: () => flash }, "test");
}

/** Runs until a call to the flash fails, carries on without a restart, and only then mounts anew. */
function live(workload, before) {
  const { partition } = new Rig(blank(workload.sectors));
  const random = new Random(1);
  let armed = false;
  const store = new workload.Store(watched(partition, (...call) => armed && before(...call)));
  let model = workload.start();
  try {
    armed = true;
    run(workload, store, model, random, workload.steps);
  } catch (error) {
    if (!error.message.includes("timed out")) throw error;
  }
  armed = false;
  model = workload.check(store, model);
  run(workload, store, model, random, STEPS_AFTER);
  workload.check(store, model);
  workload.check(new workload.Store(partition), model);
}

// An error may cost the ledger a sector, which the model does not expect of one that is nearly full.
const ledger = { ...WORKLOADS.ledger, sectors: 16 };

for (const [name, workload] of Object.entries({ ...WORKLOADS, ledger })) {
  test(`${name}: after a call to the flash that fails once, no later change is lost`, (t) => {
    const calls = [];
    live(workload, (operation, offset) => calls.push({ operation, offset }));
    // Headers are rare and matter most, so each call that comes close to a change of one fails in its turn.
    const changesHeader = ({ operation, offset }) => operation === "write" && offset % SECTOR_BYTES < 32;
    const random = new Random(2);
    const chosen = [...calls.keys()].filter(
      (i) => calls.slice(Math.max(0, i - 2), i + 3).some(changesHeader) || random.chance(40 / calls.length),
    );
    t.true(chosen.length > 40);
    for (const failing of chosen) {
      let left = failing;
      const fail = () => {
        if (left-- === 0) throw new Error("timed out");
      };
      t.notThrows(() => live(workload, fail), `call ${failing}: ${JSON.stringify(calls[failing])}`);
    }
  });
}

test("the ledger claims no sector that a failed write has begun to retire", (t) => {
  const { partition } = new Rig(blank(3));
  let failing = false;
  const spoil = (operation, offset) => {
    if (!failing || operation !== "write") return;
    partition.write(new Uint8Array(1), offset);
    throw new Error("timed out");
  };
  const store = new Ledger(watched(partition, spoil));
  // Nineteen fill a sector, so this opens the third.
  while (store.nextSeq <= 39) {
    while (store.needsMaintenance) store.maintain();
    store.append({ type: 1, payload: new Uint8Array(200), time: 0, money: false });
  }
  store.maintain();
  failing = true;
  t.throws(() => store.maintain(), { message: /timed out/ });
  t.deepEqual([store.firstSeq, store.read().next().value.seq], [20, 20]);
});
