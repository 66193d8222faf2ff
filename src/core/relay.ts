import type { Board, OutputPin } from "../board/board.js";

/** The lock of a door, or the machine behind a till. It starts locked. */
export class Relay {
  readonly #pin: OutputPin | undefined;
  readonly #drivenToLock: boolean;
  #released = false;

  constructor({ pins, lockWiring, beforeAbort }: Board) {
    this.#drivenToLock = lockWiring === "fail-safe";
    this.#pin = pins.output("relay", this.#drivenToLock ? 1 : 0);
    // The restart after a crash resets the processors, and leaves every pin as it is.
    beforeAbort?.(() => this.set(false));
  }

  get released(): boolean {
    return this.#released;
  }

  set(released: boolean): void {
    this.#released = released;
    this.#pin?.write(released === this.#drivenToLock ? 0 : 1);
  }
}
