/** The heaviest things that a unit is asked to do. Each is given a stage with 5,000 cards, and checks that it ran. */

import assert from "node:assert/strict";
import { PASSWORD, manyCards } from "../test/api/support.js";
import { JOBS } from "./stage.js";

const [, DOOR, TILL] = JOBS;
const PATIENCE_MS = 3_600_000;

/** Slower than `Site.ok` allows, at the pessimistic rate. */
function fetchAll(stage, ...requests) {
  const clients = requests.map((request) => stage.begin(...request));
  const { timeline } = stage.world;
  timeline.runUntil(timeline.nowUs + 1000 * PATIENCE_MS, () => clients.every(({ closed }) => closed));
  return clients.map(({ reply }) => {
    assert.ok(reply.status === 200 && reply.complete, reply.json?.error);
    return reply.json;
  });
}

function tapUntilCompacted(stage) {
  let erases = 0;
  stage.world.esp32.onFlash = (operation, name) => operation === "erase" && name === "counters" && erases++;
  for (let taps = 0; erases === 0; taps++) {
    assert.ok(taps < 1000, "the counters were never compacted");
    stage.awaitPerson(400, 600);
    stage.tap(500);
  }
  while (stage.world.controller.unit.storage.needsMaintenance) stage.pass(1000);
}

function restart(stage) {
  stage.world.powerCut();
  stage.world.play(stage.world.booted());
  stage.pass(3000);
}

/** `prepare` is not measured. */
export const WORKLOADS = [
  { name: "door: taps, and a compaction", job: DOOR, run: tapUntilCompacted },
  { name: "till: sales, and a compaction", job: TILL, run: tapUntilCompacted },
  {
    name: "hashing a password, and signing in",
    serving: true,
    job: DOOR,
    run(stage) {
      stage.call("setPassword", { role: "admin", password: PASSWORD });
      fetchAll(stage, ["POST", "/api/session", { password: PASSWORD }, { token: null }]);
    },
  },
  {
    name: "import of 5,000 cards",
    serving: true,
    job: DOOR,
    run: (stage) =>
      assert.equal(fetchAll(stage, ["PUT", "/api/cards", { cards: manyCards(5000) }])[0].count, 5000),
  },
  {
    name: "ledger, backup and status at once",
    serving: true,
    job: TILL,
    run: (stage) =>
      fetchAll(stage, ...["ledger", "backup", "status", "settings"].map((path) => ["GET", `/api/${path}`])),
  },
  { name: "door: boot", job: DOOR, prepare: (stage) => stage.taps(30), run: restart },
  { name: "till: boot", job: TILL, prepare: (stage) => stage.taps(27), run: restart },
  {
    name: "till: boot with its checkpoint lost",
    job: TILL,
    prepare(stage) {
      stage.taps(240);
      stage.world.esp32.hardware.flash.state.fill(0xff);
    },
    run: restart,
  },
];
