/** The firmware on the SDK's own XS, preloaded and metered, in place of the firmware under Node. */

import { readFileSync } from "node:fs";
import { buildAddon } from "./build.js";
import { FREE, Machine } from "./machine.js";

function creationIn(folder) {
  return JSON.parse(readFileSync(new URL(`../../../${folder}/manifest.json`, import.meta.url), "utf8"))
    .creation;
}

const { chunk, heap, stack } = creationIn("src");

/** What the manifest gives XS. @type {import("./machine.js").Memory} */
export const ESP32_MEMORY = { slots: heap.initial, chunkBytes: chunk.initial, stackSlots: stack };

export const MCSIM_MEMORY = { ...ESP32_MEMORY, chunkBytes: creationIn("src/platform/desktop").chunk.initial };

let addon;

/** Serves one world, through its power cuts. */
export class MeteredXs {
  /** That of the last boot. @type {Machine | undefined} */
  machine;
  /** Told of each machine before it starts. @type {((machine: Machine) => void) | undefined} */
  onBoot;

  constructor({ rate = FREE, memory = ESP32_MEMORY } = {}) {
    addon ??= buildAddon();
    /** For the world's option of this name. */
    this.startFirmware = (board, listener, onStarted, processor) => {
      this.machine?.close();
      this.machine = new Machine(addon, rate, processor);
      this.onBoot?.(this.machine);
      this.machine.start(board, listener, onStarted, memory);
    };
  }
}
