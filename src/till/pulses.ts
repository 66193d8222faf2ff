import type { Unit } from "../core/unit.js";
import type { Timer } from "../ticks.js";

const GAP_MS = 200;

/** One relay pulse for each sale, also when the next is paid before the last pulse has ended. */
export class Pulses {
  readonly #unit: Unit;
  readonly #timer: Timer;
  readonly #onEnded: () => void;
  /** The cards whose pulses have yet to be recorded, oldest first: the ended, the one that runs, and the waiting. */
  readonly #cards: number[] = [];
  #begun = 0;
  #ended = 0;
  #running = false;

  constructor(unit: Unit, onEnded: () => void) {
    this.#unit = unit;
    this.#onEnded = onEnded;
    this.#timer = unit.board.timers.create(() => this.#step());
  }

  /** A pulse has been paid for and has yet to begin. */
  get waiting(): boolean {
    return this.#cards.length > this.#begun;
  }

  get running(): boolean {
    return this.#running;
  }

  /** The card of the oldest pulse that has run to its end, until `recorded` is called. */
  get endedFor(): number | undefined {
    return this.#ended > 0 ? this.#cards[0] : undefined;
  }

  countFor(uid: number): number {
    return this.#cards.filter((it) => it === uid).length;
  }

  add(uid: number): void {
    this.#cards.push(uid);
    if (!this.#running) this.#step();
  }

  recorded(): void {
    this.#cards.shift();
    this.#begun--;
    this.#ended--;
  }

  close(): void {
    this.#timer.close();
    this.#unit.relay.set(false);
  }

  #step(): void {
    const { relay, settings } = this.#unit;
    const starts = !relay.released && this.waiting;
    this.#running = starts || relay.released;
    if (relay.released) this.#ended++;
    if (starts) this.#begun++;
    relay.set(starts);
    if (this.#running) this.#timer.start(starts ? settings.pulseMs : GAP_MS);
    if (this.#ended > 0) this.#onEnded();
  }
}
