import Time from "time";
import SdkTimer from "timer";
import type { Timer, Timers } from "../../ticks.js";

type OwnedTimer = SdkTimer & { owner?: RestartableTimer };

/** The SDK destroys a one-shot after its callback, so this is a repeating timer that stops itself. */
class RestartableTimer implements Timer {
  readonly #onDue: () => void;
  #id: OwnedTimer | undefined;
  /** `#id`, or an immediate timer of the SDK's. */
  #running: OwnedTimer | undefined;

  constructor(onDue: () => void) {
    this.#onDue = onDue;
    this.#id = this.#running = SdkTimer.repeat(RestartableTimer.#fire, 1);
    this.#id.owner = this;
    this.stop();
  }

  /** One function in ROM serves them all: a closure for each would cost 3 KB in all. */
  static #fire(id?: OwnedTimer): void {
    const timer = id?.owner as RestartableTimer;
    timer.stop();
    timer.#onDue();
  }

  start(delayMs: number): void {
    if (!this.#id) return;
    // On the ESP32 a timer that is already due fires in spite of a new delay, unless it is stopped first.
    if (this.#running) this.stop();
    // A repeat of 0 makes it a one-shot, and on Linux one that differs from the delay fires once too often.
    if (delayMs >= 1) SdkTimer.schedule((this.#running = this.#id), delayMs, delayMs);
    else (this.#running = SdkTimer.set(RestartableTimer.#fire) as OwnedTimer).owner = this;
  }

  stop(): void {
    const running = this.#running;
    if (!running) return;
    this.#running = undefined;
    if (running === this.#id) SdkTimer.schedule(running);
    else SdkTimer.clear(running);
  }

  close(): void {
    this.stop();
    SdkTimer.clear(this.#id);
    this.#id = undefined;
  }
}

export const timers: Timers = Object.freeze({
  create: (onDue: () => void) => new RestartableTimer(onDue),
  // Linux gives the wall clock, which is wider than 32 bits.
  ticks: () => Time.ticks | 0,
});
