import { type Timers, elapsedMs } from "../ticks.js";

/** They take 1 KB, which a door without anti-passback never allocates. */
export const MAX_ADMITTED = 128;

/** The cards that have been let in lately, so that one is not handed back to a second person. */
export class Passback {
  readonly #timers: Timers;
  /** A UID and then its tick for each card, oldest first. */
  readonly #admitted = new Int32Array(2 * MAX_ADMITTED);
  #length = 0;

  constructor(timers: Timers) {
    this.#timers = timers;
  }

  holds(uid: number): boolean {
    for (let at = 0; at < this.#length; at += 2) if (this.#admitted[at] >>> 0 === uid) return true;
    return false;
  }

  add(uid: number): void {
    if (this.#length === this.#admitted.length) this.#dropOldest();
    this.#admitted[this.#length++] = uid;
    this.#admitted[this.#length++] = this.#timers.ticks();
  }

  /** Call before each poll. */
  forgetAfter(ms: number): void {
    while (this.#length > 0 && elapsedMs(this.#admitted[1], this.#timers.ticks()) >= ms) this.#dropOldest();
  }

  #dropOldest(): void {
    this.#admitted.copyWithin(0, 2, this.#length);
    this.#length -= 2;
  }
}
