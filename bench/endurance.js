/** The live heap before and after 100,000 taps in one boot, on XS in virtual time. */

import assert from "node:assert/strict";
import { MeteredXs } from "../test/xs/metered/index.js";
import { HEAP_HEADINGS, OUTSIDE_HEADINGS, STANDALONE_KB, heapRow } from "./heap.js";
import { JOBS, Stage } from "./stage.js";

const TAPS = 100_000;
/** People queue, and between two queues the unit has time for its flash. */
const QUEUE = 40;

function serveQueue(stage, { settings }) {
  for (let tap = 0; tap < QUEUE; tap++) {
    stage.awaitPerson(1, 2);
    // Until the beep: a till reads one write back, and a door two.
    stage.tap(settings.mode === "till" ? 315 : 355);
    assert.ok(stage.events.some(({ granted, outcome }) => granted || outcome === "done"));
  }
  if (settings.mode === "till")
    stage.call("acknowledgeExport", { seq: stage.events.findLast(({ seq }) => seq).seq });
  while (stage.world.controller.unit.storage.needsMaintenance) stage.pass(200);
}

function rowsOf(job, mode) {
  const xs = new MeteredXs();
  const stage = new Stage(job, { startFirmware: xs.startFirmware });
  const measure = (when) => heapRow(`${mode}, ${when}`, STANDALONE_KB, xs, () => stage.taps(QUEUE));
  const before = measure("first taps");
  for (let taps = 0; taps < TAPS; taps += QUEUE) serveQueue(stage, job);
  return [before, measure("after 100,000 more")];
}

export function run(report) {
  const [, door, till] = JOBS;
  for (const [job, mode] of [
    [till, "till"],
    [door, "door"],
  ])
    report.table(["Peak", ...HEAP_HEADINGS, ...OUTSIDE_HEADINGS], rowsOf(job, mode));
}
