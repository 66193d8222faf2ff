/** The SDK's event loop on the ESP32, for the length of one boot. */

import type { Timer, Timers } from "../../src/ticks.js";
import type { Scheduled, Timeline } from "../timeline.js";

/** As `defines.task.queueLength` in the manifest. A message past it is lost. */
const QUEUE_LENGTH = 32;
/** A timer set for longer than this is no part of polling. */
const LONG_TIMER_MS = 500;
/** Assumed: what the event loop takes to come round to a timer with no delay. */
const PASS_US = 250;

interface TimerState {
  onDue: () => void;
  dueUs: number;
  long: boolean;
  firing: boolean;
}

export class Processor {
  readonly timers: Timers;
  readonly #timeline: Timeline;
  readonly #bootUs: number;
  #timers: TimerState[] = [];
  readonly #messages: (() => void)[] = [];
  #powered = true;
  #busy = false;
  #pausedUntilUs = 0;
  #wake: Scheduled | undefined;
  #wakeUs = Infinity;

  /** `firstTick` lets a test begin just before the wrap. */
  constructor(timeline: Timeline, firstTick = 0) {
    this.#timeline = timeline;
    this.#bootUs = timeline.nowUs;
    this.timers = {
      ticks: () => (firstTick + this.#uptimeMs) | 0,
      create: (onDue) => this.#createTimer(onDue),
    };
  }

  get powered(): boolean {
    return this.#powered;
  }

  get busy(): boolean {
    return this.#busy;
  }

  get nextLongTimerUs(): number {
    return this.#timers.reduce((first, { long, dueUs }) => (long ? Math.min(first, dueUs) : first), Infinity);
  }

  /** Messages wait for every timer that is due. */
  post(message: () => void): void {
    if (this.#messages.length < QUEUE_LENGTH) this.#messages.push(message);
    this.#sleep();
  }

  /** Called from inside the firmware: the world goes on, and the firmware does not. */
  stall(durationUs: number): void {
    this.#timeline.runUntil(this.#timeline.nowUs + durationUs, () => !this.#powered);
  }

  /** As `stall`, but from outside. */
  pauseUntil(timeUs: number): void {
    this.#pausedUntilUs = Math.max(this.#pausedUntilUs, timeUs);
    this.#sleep();
  }

  powerOff(): void {
    this.#powered = false;
    this.#wake?.cancel();
  }

  get #uptimeMs(): number {
    return Math.floor((this.#timeline.nowUs - this.#bootUs) / 1000);
  }

  #createTimer(onDue: () => void): Timer {
    const state: TimerState = { onDue, dueUs: Infinity, long: false, firing: false };
    this.#timers = [...this.#timers, state];
    let closed = false;
    const set = (delayMs: number): void => {
      if (closed) throw new Error("this timer has been closed");
      state.dueUs =
        delayMs < 1
          ? this.#timeline.nowUs + PASS_US
          : this.#bootUs + (this.#uptimeMs + Math.trunc(delayMs)) * 1000;
      state.long = delayMs > LONG_TIMER_MS;
      state.firing = false;
      this.#sleep();
    };
    return {
      start: set,
      stop: () => set(Infinity),
      close: () => {
        closed = true;
        state.firing = false;
        this.#timers = this.#timers.filter((timer) => timer !== state);
      },
    };
  }

  #sleep(): void {
    if (this.#busy || !this.#powered) return;
    let wakeUs = this.#messages.length > 0 ? this.#timeline.nowUs : Infinity;
    for (const { dueUs } of this.#timers) if (dueUs < wakeUs) wakeUs = dueUs;
    wakeUs = Math.max(wakeUs, this.#pausedUntilUs);
    if (wakeUs === this.#wakeUs) return;
    this.#wake?.cancel();
    this.#wakeUs = wakeUs;
    this.#wake = wakeUs === Infinity ? undefined : this.#timeline.at(wakeUs, this.#turn);
  }

  readonly #turn = (): void => {
    this.#wakeUs = Infinity;
    this.#busy = true;
    try {
      const timers = this.#timers;
      const { nowUs } = this.#timeline;
      for (const timer of timers) timer.firing = timer.dueUs <= nowUs;
      for (const timer of timers) {
        if (!timer.firing || !this.#powered) continue;
        timer.dueUs = Infinity;
        timer.onDue();
      }
      if (this.#powered) this.#messages.shift()?.();
    } catch (error) {
      // With the power on, this is a crash. A board would restart; a simulator must not hide it.
      if (this.#powered) throw error;
    } finally {
      this.#busy = false;
    }
    this.#sleep();
  };
}
