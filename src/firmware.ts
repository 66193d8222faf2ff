/**
 * The boot. It locks the door first, and reads the flash in slices, between which the exit button is served.
 */

import type { Board } from "./board/board.js";
import { Controller } from "./controller.js";
import { Configuration } from "./core/configuration.js";
import type { Listener } from "./core/events.js";
import { Inputs } from "./core/inputs.js";
import { Relay } from "./core/relay.js";
import { DEFAULT_SETTINGS, changeSettings } from "./core/settings.js";
import { PARTITION_NAMES, Storage } from "./core/storage.js";
import { Unit } from "./core/unit.js";
import { BootExit } from "./door/boot-exit.js";
import { notedRelayMode } from "./door/machine-note.js";
import { Network } from "./net/network.js";
import { OPERATIONS } from "./operation-table.js";
import { Dispatcher } from "./operations/dispatcher.js";
import type { Steps } from "./steps.js";
import { elapsedMs } from "./ticks.js";
import { openBooks } from "./till/books.js";
import { Trial } from "./update/trial.js";
import { Updater } from "./update/updater.js";

/** The longest that the boot runs in one callback: well under a switch's debounce time. */
const SLICE_MS = 10;

export interface Firmware {
  controller: Controller;
  dispatcher: Dispatcher;
  network: Network | undefined;
}

/** Where every host begins. `onStarted` is called once the stores are mounted and the loop has begun. */
export function startFirmware(
  board: Board,
  listener: Listener,
  onStarted?: (firmware: Firmware) => void,
): void {
  const { timers } = board;
  const relay = new Relay(board);
  const steps = boot(board, listener, relay);
  const timer = timers.create(runSlice);
  function runSlice(): void {
    const startedAt = timers.ticks();
    let step;
    do step = steps.next();
    while (!step.done && elapsedMs(startedAt, timers.ticks()) < SLICE_MS);
    if (!step.done) return timer.start(0);
    timer.close();
    if (step.value) onStarted?.(step.value);
  }
  runSlice();
}

/** Gives undefined if a new image cannot read the stores, and is restarting into the old one. */
function* boot(board: Board, listener: Listener, relay: Relay): Steps<Firmware | undefined> {
  const inputs = new Inputs(board);
  const trial = Trial.begin(board);
  const bootExit = new BootExit(board.timers, relay, inputs);
  const storage = new Storage(board.flash, []);
  yield* storage.mount("settings");
  const { configuration, rest } = readSettings(board, storage);
  const { foundSettings } = configuration;
  if (foundSettings) bootExit.useSettings(configuration.settings);
  yield* storage.mount("state");
  if (!foundSettings) {
    configuration.assumeRelayMode(notedRelayMode(storage));
    bootExit.useSettings(configuration.settings);
  }
  yield* rest;
  for (const name of PARTITION_NAMES) if (name !== "settings" && name !== "state") yield* storage.mount(name);
  // Before any write: maintenance would erase a store that this image has misread as blank.
  if (trial && !trial.checkStores(storage, configuration)) return undefined;
  yield* storage.prepareLedger();

  const unit = new Unit(board, listener, { relay, inputs, storage, configuration });
  unit.recorder.note({ type: "boot", cause: board.bootCause, detail: board.bootDetail });
  yield;
  const books = yield* openBooks(unit);
  const exitMs = bootExit.handOver();
  const controller = new Controller(unit, books);
  if (exitMs !== undefined) controller.door.openForExit(exitMs);
  const dispatcher = new Dispatcher(OPERATIONS, controller, new Updater(controller, trial));
  const network = board.network && new Network(dispatcher, board.network);
  dispatcher.network = network;
  return { controller, dispatcher, network };
}

/** Apart from `boot`, since the closure would keep that generator's variables in memory. */
function readSettings(board: Board, storage: Storage): { configuration: Configuration; rest: Steps } {
  const defaults = changeSettings(DEFAULT_SETTINGS, { trust: board.defaultTrust ?? "secure" });
  let rest!: Steps;
  const configuration = new Configuration(
    () => storage.settings,
    defaults,
    (steps) => (rest = steps),
  );
  return { configuration, rest };
}
