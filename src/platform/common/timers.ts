import Time from "time";
import SdkTimer from "timer";
import type { Timer, Timers } from "../../ticks.js";

/** The SDK destroys a one-shot after its callback, so this is a repeating timer that stops itself. */
class RestartableTimer implements Timer {
  #id: SdkTimer | undefined;
  #running = true;

  constructor(onDue: () => void) {
    this.#id = SdkTimer.repeat(() => {
      this.stop();
      onDue();
    }, 1);
    this.stop();
  }

  start(delayMs: number): void {
    if (!this.#id) return;
    // On the ESP32 a timer that is already due fires in spite of a new delay, unless it is stopped first.
    if (this.#running) SdkTimer.schedule(this.#id);
    this.#running = true;
    // A repeat of 0 makes it a one-shot, and on Linux one that differs from the delay fires once too often.
    const ms = delayMs < 1 ? 1 : delayMs;
    SdkTimer.schedule(this.#id, ms, ms);
  }

  stop(): void {
    if (this.#running) SdkTimer.schedule(this.#id as SdkTimer);
    this.#running = false;
  }

  close(): void {
    SdkTimer.clear(this.#id);
    this.#id = undefined;
    this.#running = false;
  }
}

export const timers: Timers = Object.freeze({
  create: (onDue: () => void) => new RestartableTimer(onDue),
  // Linux gives the wall clock, which is wider than 32 bits.
  ticks: () => Time.ticks | 0,
});
