/** The modelled ESP32 again, with the firmware on XS and its work charged at the pessimistic rate. */

import { MeteredXs } from "../test/xs/metered/index.js";
import { PESSIMISTIC } from "../test/xs/metered/machine.js";
import { MIN_SERVED_PERCENT, arrivals, percentServedInNoise, tapsWhileExporting } from "./latency.js";
import { atLeast, atMost, figure, median, percentile } from "./report.js";
import { JOBS, Stage } from "./stage.js";
import { WORKLOADS } from "./workloads.js";

/** About one tap in a hundred meets a Config, so fewer would leave the 99th percentile to chance. */
const TAPS = 2000;
const TAPS_WHILE_EXPORTING = 100;
const WATCHDOG_MS = 10_000;

const charged = () => ({ startFirmware: new MeteredXs({ rate: PESSIMISTIC }).startFirmware });
const spread = (taps) => [median(arrivals(taps)), percentile(arrivals(taps), 0.99)];

export function latencyRow(job) {
  const stage = new Stage(job, charged());
  const [usual, slow] = spread(stage.taps(TAPS));
  const exporting = spread(tapsWhileExporting(stage, TAPS_WHILE_EXPORTING).taps);
  return [
    job.name,
    atMost(job.charged.median, usual, 1),
    atMost(job.charged.p99, slow, 1),
    figure(usual / job.floor, 2),
    exporting.map((ms) => figure(ms)).join(" / "),
    atLeast(MIN_SERVED_PERCENT, percentServedInNoise(job, 1000, charged()), 1),
    atMost(0, stage.violations.length),
  ];
}

export function workloadRow({ name, job, flashSize, prepare, run, memory }) {
  const xs = new MeteredXs({ rate: PESSIMISTIC, memory });
  const stage = new Stage(job, { startFirmware: xs.startFirmware, flashSize });
  prepare?.(stage);
  const longest = { instructions: 0, us: 0 };
  xs.onBoot = (machine) =>
    (machine.onCallback = ({ instructions, us }) => {
      longest.instructions = Math.max(longest.instructions, instructions);
      longest.us = Math.max(longest.us, us);
    });
  xs.onBoot(xs.machine);
  run(stage);
  return [
    name,
    figure(longest.instructions),
    atMost(WATCHDOG_MS, longest.us / 1000),
    atMost(0, stage.violations.length),
  ];
}

export function run(report) {
  report.table(
    [
      "From the card's arrival, ms",
      "Median",
      "99th percentile",
      "Median over the floor",
      "During an export",
      "Taps of 1 s served in noise, %",
      "Limits missed",
    ],
    JOBS.map(latencyRow),
  );
  report.table(
    ["Longest callback", "XS instructions", "Charged ms", "Limits missed"],
    WORKLOADS.map(workloadRow),
  );
}
