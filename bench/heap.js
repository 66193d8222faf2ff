/** The live XS heap of the preloaded firmware in virtual time, within the memory that the manifest gives. */

import { XS_MALLOC_BYTES } from "#sim/esp32/ram-budget";
import { ESP32_MEMORY, MeteredXs } from "../test/xs/metered/index.js";
import { SLOT_BYTES } from "../test/xs/metered/machine.js";
import { atMost, figure } from "./report.js";
import { JOBS, Stage } from "./stage.js";
import { WORKLOADS } from "./workloads.js";

export const STANDALONE_KB = 64;
export const SERVING_KB = 100;
export const OUTSIDE_HEADINGS = ["Stack slots", "malloc bytes"];
export const HEAP_HEADINGS = ["Live KB", "Slots", "Chunk bytes"];
/** A collection at every call to the board would take hours. It is prime, so as to fall at every place in turn. */
const CALLS_PER_SAMPLE = 53;

const kilobytes = ({ slots, chunkBytes }) => (slots * SLOT_BYTES + chunkBytes) / 1024;

/** @param {{slots: number, chunkBytes: number}} peak */
export function heapCells(peak, maxKb) {
  return [atMost(maxKb, kilobytes(peak), 1), figure(peak.slots), figure(peak.chunkBytes)];
}

/** The greatest of each, in the middle of callbacks too. */
function peakDuring(xs, work) {
  const peak = { slots: 0, chunkBytes: 0, stackSlots: 0, mallocBytes: 0 };
  let calls = 0;
  xs.onBoot = (machine) =>
    (machine.onNative = () => {
      if (++calls % CALLS_PER_SAMPLE !== 0) return;
      for (const [name, value] of Object.entries(machine.live())) peak[name] = Math.max(peak[name], value);
    });
  xs.onBoot(xs.machine);
  work();
  xs.machine.onNative = undefined;
  return peak;
}

function outsideCells({ stackSlots, mallocBytes }) {
  return [atMost(ESP32_MEMORY.stackSlots, stackSlots), atMost(XS_MALLOC_BYTES, mallocBytes)];
}

export function heapRow(name, maxKb, xs, work) {
  const peak = peakDuring(xs, work);
  return [name, ...heapCells(peak, maxKb), ...outsideCells(peak)];
}

function standaloneRows(job, mode) {
  const [xs, largeXs] = [new MeteredXs(), new MeteredXs()];
  const stage = new Stage(job, { startFirmware: xs.startFirmware });
  const large = new Stage(job, { startFirmware: largeXs.startFirmware, cards: 50_000 });
  return [
    heapRow(`${mode}, 5,000 cards`, STANDALONE_KB, xs, () => stage.taps(40)),
    heapRow(`${mode}, 50,000 cards`, STANDALONE_KB, largeXs, () => large.taps(40)),
  ];
}

/** It has no target but to fit the manifest. Its machine is smaller by what TLS takes, which is added here. */
function utmostRow(name, xs, tls, work) {
  const peak = peakDuring(xs, work);
  const sizes = Object.keys(tls).map((it) => atMost(ESP32_MEMORY[it], (peak[it] += tls[it])));
  return [name, figure(kilobytes(peak), 1), ...sizes, ...outsideCells(peak)];
}

export function workloadRow({ name, job, flashSize, prepare, run, load, memory, tls }) {
  const xs = new MeteredXs({ memory });
  const stage = new Stage(job, { startFirmware: xs.startFirmware, flashSize });
  prepare?.(stage);
  if (load === "utmost") return utmostRow(name, xs, tls, () => run(stage));
  return heapRow(name, load === "serving" ? SERVING_KB : STANDALONE_KB, xs, () => run(stage));
}

export function run(report) {
  const [, door, till] = JOBS;
  report.table(
    ["Peak", ...HEAP_HEADINGS, ...OUTSIDE_HEADINGS],
    [...standaloneRows(door, "door"), ...standaloneRows(till, "till"), ...WORKLOADS.map(workloadRow)],
  );
}
