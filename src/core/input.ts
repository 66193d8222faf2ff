import type { Board, InputName, InputPin } from "../board/board.js";
import type { Timer, Timers } from "../ticks.js";

const DEBOUNCE_MS = 30;

/** A debounced switch. The level at boot is taken as it is, and is never a change. */
export class Input {
  onChange: ((active: boolean) => void) | undefined;
  /** The last tick at which the pin had its settled level. In `onChange`, the change came after this. */
  steadyAt: number;
  readonly #timers: Timers;
  readonly #pin: InputPin | undefined;
  readonly #timer: Timer;
  #settled: 0 | 1;
  #candidate: 0 | 1;

  constructor({ pins, timers }: Board, name: InputName) {
    this.#timers = timers;
    this.steadyAt = timers.ticks();
    this.#timer = timers.create(() => this.#settle());
    this.#pin = pins.input(name, () => this.#sample());
    this.#settled = this.#candidate = this.#read();
  }

  get active(): boolean {
    return this.#settled === 1;
  }

  /** The pin has changed, and its debouncing has not ended. */
  get unsettled(): boolean {
    return this.#read() !== this.#settled;
  }

  poll(now: number): void {
    const level = this.#read();
    if (level === this.#settled) this.steadyAt = now;
    if (level !== this.#candidate) this.#sample();
  }

  #read(): 0 | 1 {
    return this.#pin?.read() ?? 0;
  }

  #sample(): void {
    this.#candidate = this.#read();
    this.#timer.start(DEBOUNCE_MS);
  }

  #settle(): void {
    if (this.#read() !== this.#candidate) return this.#sample();
    if (this.#settled === this.#candidate) return;
    this.#settled = this.#candidate;
    const now = this.#timers.ticks();
    this.onChange?.(this.active);
    this.steadyAt = now;
  }
}
