/** Times on the modelled ESP32, with a processor that takes none. */

import { dumpCard } from "#desk/reader/dump";
import { BYTE_US } from "#sim/wire";
import { startFirmware } from "#src/firmware";
import { filledCard, readerRig } from "../test/desk/reader/support.js";
import { atLeast, atMost, figure, median, percentile } from "./report.js";
import { JOBS, REQUEST, Stage, answeredRequestUs } from "./stage.js";

export const TAPS = 500;
const NOISY_TAPS = 300;
export const MIN_SERVED_PERCENT = 90;
const DUMP_FLOOR_MS = 2690;
const MAX_OVER_FLOOR = 1.1;
const MAX_ADDED_PERCENT = 5;

export const arrivals = (taps) => taps.map(({ fromArrival }) => fromArrival);

/** The same port, but it gives nothing until it has called `onReadable`. */
function waitingForReadable({ io, ...options }) {
  function Port({ onReadable, ...rest }) {
    let told = false;
    const port = new io({
      ...rest,
      onReadable() {
        told = true;
        onReadable();
        told = false;
      },
    });
    return { ...port, read: (into) => (told ? port.read(into) : undefined) };
  }
  return { ...options, io: Port };
}

function startWaiting(board, listener, onStarted) {
  return startFirmware({ ...board, serial: waitingForReadable(board.serial) }, listener, onStarted);
}

function dumpMs(adaptSerial = (serial) => serial) {
  const { desk, line, exchanges } = readerRig(filledCard());
  Object.assign(desk.uart.options, adaptSerial(desk.uart.options));
  if (desk.run(dumpCard(line)).known.includes(0)) throw new Error("the dump is incomplete");
  return (desk.timeline.nowUs - exchanges.map(answeredRequestUs).find(Boolean)) / 1000;
}

/** @returns {{taps: object[], kilobytesPerSecond: number}} */
export function tapsWhileExporting(stage, count, path) {
  const [progress, startMs] = [stage.keepExporting(path), stage.world.nowMs];
  const taps = stage.taps(count);
  const kilobytesPerSecond = progress.bytes / (stage.world.nowMs - startMs);
  if (kilobytesPerSecond < 1) throw new Error("the export did not run");
  return { taps, kilobytesPerSecond };
}

/** @param {object} [options] those of a stage */
export function percentServedInNoise(job, heldMs, options) {
  const stage = new Stage(job, options);
  stage.world.setNoise(0.01);
  let served = 0;
  for (let tap = 0; tap < NOISY_TAPS; tap++) {
    stage.awaitPerson();
    if (stage.tap(heldMs)) served++;
    else if (job.settings.mode === "till") stage.call("cancel");
  }
  return (100 * served) / NOISY_TAPS;
}

/** From the firmware's first line to the start of its first poll. */
export function bootMs(stage) {
  const { world } = stage;
  let firstPollUs;
  world.powerCut();
  let startUs;
  world.esp32.onFlash = () => (startUs ??= world.timeline.nowUs);
  stage.onReaderEvent = (event) => event.code === REQUEST && (firstPollUs ??= event.startUs - BYTE_US);
  world.timeline.runUntil(world.timeline.nowUs + 60e6, () => firstPollUs !== undefined);
  return (firstPollUs - startUs) / 1000;
}

function reportFloors(report, runs) {
  report.table(
    ["From the card's arrival, ms", "Floor", "Median", "99th percentile", "Waiting for `onReadable`"],
    runs.map(({ job, taps, waiting }) => [
      job.name,
      job.floor,
      atMost(job.median, median(arrivals(taps)), 1),
      atMost(job.p99, percentile(arrivals(taps), 0.99), 1),
      [0.5, 0.99].map((share) => figure(percentile(arrivals(waiting), share), 1)).join(" / "),
    ]),
  );
  const slowest = (taps) => Math.max(...taps.map(({ fromRequest }) => fromRequest));
  const rows = [
    ...runs.map(({ job, taps, waiting }) => [job.name, job.floor, slowest(taps), slowest(waiting)]),
    ["dump of a 1K card", DUMP_FLOOR_MS, dumpMs(), dumpMs(waitingForReadable)],
  ];
  report.table(
    ["From the first answered Request, ms", "Floor", "Slowest", "Over the floor", "Waiting for `onReadable`"],
    rows.map(([name, floor, ms, waitingMs]) => [
      name,
      figure(floor),
      figure(ms, 2),
      atMost(MAX_OVER_FLOOR, ms / floor, 4),
      figure(waitingMs, 1),
    ]),
  );
}

function reportLoads(report, runs) {
  const boots = [];
  report.table(
    ["Added to the median, %", "50,000 cards", "An export meanwhile", "That export, KB/s"],
    runs.map(({ job, stage, taps }) => {
      const added = (loaded) =>
        atMost(MAX_ADDED_PERCENT, 100 * (median(arrivals(loaded)) / median(arrivals(taps)) - 1), 1);
      const large = new Stage(job, { cards: 50_000 });
      const exporting = tapsWhileExporting(new Stage(job), TAPS);
      const row = [job.name, added(large.taps(TAPS)), added(exporting.taps)];
      boots.push([job.name, atMost(1000, bootMs(stage)), atMost(1000, bootMs(large))]);
      return [...row, figure(exporting.kilobytesPerSecond)];
    }),
  );
  report.table(["Boot to the first poll, ms", "4 MB, 5,000 cards", "16 MB, 50,000 cards"], boots);
}

export function run(report) {
  const runs = JOBS.map((job) => {
    const stage = new Stage(job);
    const waiting = new Stage(job, { startFirmware: startWaiting }).taps(TAPS);
    return { job, stage, taps: stage.taps(TAPS), waiting };
  });
  reportFloors(report, runs);
  reportLoads(report, runs);
  report.table(
    ["Taps served at `noise 0.01`, %", "Held for 1 s", "Held for 2 s"],
    JOBS.map((job) => [
      job.name,
      ...[1000, 2000].map((ms) => atLeast(MIN_SERVED_PERCENT, percentServedInNoise(job, ms), 1)),
    ]),
  );
}
