import { type Timers, elapsedMs } from "../ticks.js";

/** More cards than can pay within the usual `repeatMs`. */
const MAX_CARDS = 4;

/** The cards that have just paid at a fixed price. One that comes back too soon has only wobbled. */
export class RepeatGuard {
  readonly #timers: Timers;
  /** A UID and then the tick at which it was last seen, for each card. The latest is last. */
  readonly #sightings: number[] = [];

  constructor(timers: Timers) {
    this.#timers = timers;
  }

  saw(uid: number): void {
    const sightings = this.#sightings;
    const at = this.#placeOf(uid);
    if (at >= 0 || sightings.length === 2 * MAX_CARDS) sightings.splice(Math.max(0, at), 2);
    sightings.push(uid, this.#timers.ticks());
  }

  /** Call before each poll. */
  forgetAfter(awayMs: number): void {
    const sightings = this.#sightings;
    while (sightings.length > 0 && Math.abs(elapsedMs(sightings[1], this.#timers.ticks())) >= awayMs)
      sightings.splice(0, 2);
  }

  holds(uid: number): boolean {
    return this.#placeOf(uid) >= 0;
  }

  #placeOf(uid: number): number {
    for (let at = 0; at < this.#sightings.length; at += 2) if (this.#sightings[at] === uid) return at;
    return -1;
  }
}
