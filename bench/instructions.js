/** What the firmware costs XS: instructions, and bytes allocated. */

import assert from "node:assert/strict";
import { ACK } from "#src/reader/frame";
import { ESP32_MEMORY, MeteredXs } from "../test/xs/metered/index.js";
import { costBetween } from "../test/xs/metered/machine.js";
import { figure, median } from "./report.js";
import { JOBS, REQUEST, Stage } from "./stage.js";

/** So much that nothing is collected during one measurement. */
const AMPLE = { ...ESP32_MEMORY, slots: 400_000, chunkBytes: 8_000_000 };
const TAPS = 41;

function row(name, costs) {
  assert.ok(costs.length > 0 && costs.every(({ collections }) => collections === 0), name);
  return [name, ...["instructions", "bytes"].map((what) => figure(median(costs.map((cost) => cost[what]))))];
}

function idleRows(job, mode) {
  const xs = new MeteredXs({ memory: AMPLE });
  const stage = new Stage(job, { startFirmware: xs.startFirmware });
  const { machine } = xs;
  const [polls, acks] = [[], []];
  let [before, sentAck] = [undefined, false];
  stage.pass(3000);
  machine.live();
  machine.onNative = (name, buffer) =>
    (sentAck ||= name === "writeSerial" && new Uint8Array(buffer).join() === `${ACK}`);
  machine.onCallback = (cost) => {
    if (sentAck) acks.push(cost);
    sentAck = false;
  };
  stage.onReaderEvent = ({ code }) => {
    if (before && code === REQUEST) polls.push(costBetween(before, machine.cost));
    before = { ...machine.cost };
  };
  stage.pass(3000);
  return [row(`${mode}: the callback that sends an ACK`, acks), row(`${mode}: an idle poll`, polls)];
}

function tapRow(job) {
  const xs = new MeteredXs({ memory: AMPLE });
  const stage = new Stage(job, { startFirmware: xs.startFirmware });
  const { machine } = xs;
  const costs = [];
  for (let tap = 0; tap < TAPS; tap++) {
    stage.awaitPerson();
    machine.live();
    const before = { ...machine.cost };
    stage.onServed = () => costs.push(costBetween(before, machine.cost));
    stage.tap();
  }
  return row(`from arrival to ${job.name}`, costs);
}

export function run(report) {
  const [, door, till] = JOBS;
  report.table(
    ["Median cost", "XS instructions", "Bytes allocated"],
    [...idleRows(door, "door"), idleRows(till, "till")[1], ...JOBS.map(tapRow)],
  );
}
