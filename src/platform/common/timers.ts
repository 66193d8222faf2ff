import Time from "time";
import SdkTimer from "timer";
import type { Timer, Timers } from "../../ticks.js";

type OwnedTimer = SdkTimer & { owner?: RestartableTimer };

/** The SDK destroys a one-shot after its callback, so this is a repeating timer that stops itself. */
class RestartableTimer implements Timer {
  readonly #onDue: () => void;
  readonly #minMs: 0 | 1;
  #id: OwnedTimer | undefined;
  /** While it is `firing`, the SDK will repeat it unless it is started or stopped. */
  #state: "running" | "firing" | "stopped" = "running";

  constructor(onDue: () => void, minMs: 0 | 1) {
    this.#onDue = onDue;
    this.#minMs = minMs;
    this.#id = SdkTimer.repeat(RestartableTimer.#fire, 1);
    this.#id.owner = this;
    this.stop();
  }

  /** One function in ROM serves them all: a closure for each would cost 3 KB in all. */
  static #fire(id?: OwnedTimer): void {
    const timer = id?.owner as RestartableTimer;
    timer.#state = "firing";
    timer.#onDue();
    if (timer.#state === "firing") timer.stop();
  }

  start(delayMs: number): void {
    if (!this.#id) return;
    // On the ESP32 a timer that is already due fires in spite of a new delay, unless it is stopped first.
    if (this.#state === "running") SdkTimer.schedule(this.#id);
    this.#state = "running";
    // A repeat of 0 would make it a one-shot.
    if (delayMs >= 1) SdkTimer.schedule(this.#id, delayMs, delayMs);
    else SdkTimer.schedule(this.#id, this.#minMs, 1);
  }

  stop(): void {
    if (this.#state !== "stopped") SdkTimer.schedule(this.#id as SdkTimer);
    this.#state = "stopped";
  }

  close(): void {
    SdkTimer.clear(this.#id);
    this.#id = undefined;
    this.#state = "stopped";
  }
}

/**
 * For any platform: no delay counts as 1 ms. On Linux a repeat that differs from the delay fires once too
 * often, and one-shots will not do either, as the SDK there loses each 65,536th timer that is made.
 */
export const timers: Timers = Object.freeze({
  create: (onDue: () => void) => new RestartableTimer(onDue, 1),
  // Linux gives the wall clock, which is wider than 32 bits.
  ticks: () => Time.ticks | 0,
});

/** Here no delay means the event loop's next pass. */
export const esp32Timers: Timers = Object.freeze({
  ...timers,
  create: (onDue: () => void) => new RestartableTimer(onDue, 0),
});
