import { type Timers, elapsedMs } from "../ticks.js";

/** The cards that have been seen lately, at 8 bytes each. When it is full, the oldest gives way. */
export class RecentCards {
  readonly #timers: Timers;
  /** A UID and then the tick at which it was last seen, for each card. The latest is last. */
  readonly #sightings: Int32Array;
  #length = 0;

  constructor(timers: Timers, capacity: number) {
    this.#timers = timers;
    this.#sightings = new Int32Array(2 * capacity);
  }

  holds(uid: number): boolean {
    return this.#placeOf(uid) >= 0;
  }

  saw(uid: number): void {
    const at = this.#placeOf(uid);
    if (at >= 0 || this.#length === this.#sightings.length) this.#drop(Math.max(0, at));
    this.#sightings[this.#length++] = uid;
    this.#sightings[this.#length++] = this.#timers.ticks();
  }

  /** Call before each poll. */
  forgetAfter(ms: number): void {
    while (this.#length > 0 && Math.abs(elapsedMs(this.#sightings[1], this.#timers.ticks())) >= ms)
      this.#drop(0);
  }

  #placeOf(uid: number): number {
    for (let at = 0; at < this.#length; at += 2) if (this.#sightings[at] >>> 0 === uid) return at;
    return -1;
  }

  #drop(at: number): void {
    this.#sightings.copyWithin(at, at + 2, this.#length);
    this.#length -= 2;
  }
}
