import type { Unit } from "../core/unit.js";
import type { Timer } from "../ticks.js";

const GAP_MS = 200;

/** One relay pulse for each sale, also when the next is paid before the last pulse has ended. */
export class Pulses {
  readonly #unit: Unit;
  readonly #timer: Timer;
  #owed = 0;
  #running = false;

  constructor(unit: Unit) {
    this.#unit = unit;
    this.#timer = unit.board.timers.create(() => this.#step());
  }

  /** A pulse has been paid for and has yet to begin. */
  get waiting(): boolean {
    return this.#owed > 0;
  }

  get running(): boolean {
    return this.#running;
  }

  add(): void {
    this.#owed++;
    if (!this.#running) this.#step();
  }

  close(): void {
    this.#timer.close();
    this.#unit.relay.set(false);
  }

  #step(): void {
    const { relay, settings } = this.#unit;
    const starts = !relay.released && this.#owed > 0;
    this.#running = starts || relay.released;
    if (starts) this.#owed--;
    relay.set(starts);
    if (this.#running) this.#timer.start(starts ? settings.pulseMs : GAP_MS);
  }
}
