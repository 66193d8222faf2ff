/** The time of day, kept apart from the ticks that time everything else: setting it moves no timer. */

import type { RealTimeClock } from "../board/board.js";
import { type Timers, elapsedMs } from "../ticks.js";

/** A clock that has lost its battery or its network reports 1900, 1970 or 2000. */
const EARLIEST_MS = Date.UTC(2020, 0, 1);
/** The DS3231 counts no further. */
const LATEST_MS = Date.UTC(2100, 0, 1) - 1;
const REBASE_EVERY_MS = 3_600_000;
const RETRY_RTC_MS = 5000;

function isPlausible(unixMs: unknown): unixMs is number {
  return typeof unixMs === "number" && unixMs >= EARLIEST_MS && unixMs <= LATEST_MS;
}

export function checkClockTime(unixMs: number): number {
  if (isPlausible(unixMs)) return unixMs;
  throw new RangeError(
    "the clock takes times from 2020 to 2099; any other is a clock that has lost its time",
  );
}

export class Clock {
  readonly #timers: Timers;
  #rtc: RealTimeClock | undefined;
  #baseMs: number | undefined;
  #baseTicks: number;

  constructor(timers: Timers, rtc: RealTimeClock | undefined) {
    this.#timers = timers;
    this.#rtc = rtc;
    this.#baseTicks = timers.ticks();
    this.#baseMs = this.#readRtc();
  }

  /** Undefined while there is no trustworthy time. */
  get unixMs(): number | undefined {
    if (this.#baseMs === undefined) return undefined;
    const now = this.#baseMs + elapsedMs(this.#baseTicks, this.#timers.ticks());
    return now >= EARLIEST_MS && now <= LATEST_MS ? now : undefined;
  }

  get isSet(): boolean {
    return this.#baseMs !== undefined;
  }

  get unixSeconds(): number | undefined {
    const { unixMs } = this;
    return unixMs === undefined ? undefined : Math.floor(unixMs / 1000);
  }

  set(unixMs: number): void {
    this.#baseMs = checkClockTime(unixMs);
    this.#baseTicks = this.#timers.ticks();
    try {
      if (this.#rtc) this.#rtc.time = unixMs;
    } catch {
      // Stop using the RTC: it still holds the old time, which must not replace the new one.
      this.#rtc = undefined;
    }
  }

  /**
   * Call at least once in 24 days, before the ticks wrap. The RTC drifts less than the ticks, so its time
   * wins. Gives whether the time has jumped or appeared.
   */
  resync(): boolean {
    const now = this.#timers.ticks();
    if (elapsedMs(this.#baseTicks, now) < (this.#baseMs === undefined ? RETRY_RTC_MS : REBASE_EVERY_MS))
      return false;
    const counted = this.unixMs;
    const kept = this.#readRtc();
    // The RTC gives whole seconds: following it within one would step the clock back each hour.
    const agrees = counted !== undefined && kept !== undefined && Math.abs(counted - kept) < 2000;
    this.#baseMs = agrees ? counted : (kept ?? counted);
    this.#baseTicks = now;
    return this.#baseMs !== counted;
  }

  #readRtc(): number | undefined {
    try {
      const time = this.#rtc?.time;
      return isPlausible(time) ? time : undefined;
    } catch {
      return undefined;
    }
  }
}
