/** Whether the door should stand unlocked: by its schedule, unless an administrator has unlocked or locked it. */

import { checkInteger } from "../check.js";
import { orElse } from "../core/storage.js";
import type { Unit } from "../core/unit.js";
import { type Timer, elapsedMs } from "../ticks.js";
import { type Span, endsBetween, isWithin } from "../time/schedule.js";
import { steadyLocalTime } from "../time/zone.js";

export const MAX_UNLOCK_SECONDS = 7 * 86_400;
const MINUTE_MS = 60_000;

export type Standing = "schedule" | "order" | undefined;

/** In Unix seconds. With `until` the door has been unlocked, and without it locked for the rest of its hours. */
interface Override {
  /** A lock that was ordered with no clock has none, until the time is known. */
  since?: number;
  until?: number;
}

export function checkUnlockSeconds(seconds: unknown): number {
  return checkInteger("the length of an unlock, in seconds,", seconds, 1, MAX_UNLOCK_SECONDS);
}

export class Timetable {
  readonly #unit: Unit;
  readonly #timer: Timer;
  #override: Override | undefined;
  /** The tick at which an ordered unlock ends. Setting the clock neither lengthens nor shortens it. */
  #endsAt: number | undefined;
  /** The flash does not hold `#override` yet. */
  #stale = false;

  /** `onDue` must call `review`. */
  constructor(unit: Unit, onDue: () => void) {
    this.#unit = unit;
    this.#timer = unit.board.timers.create(onDue);
    this.#override = orElse(() => unit.storage.state.read("override"), undefined) as Override | undefined;
  }

  /** What is left of an ordered unlock. */
  get secondsLeft(): number | undefined {
    return this.#endsAt === undefined ? undefined : Math.max(0, Math.ceil(this.#leftMs / 1000));
  }

  /** Throws a StoreError, with nothing changed. Without a clock it lasts only until a restart. */
  unlockFor(seconds: number): void {
    const since = this.#unit.clock.unixSeconds;
    this.#store(since === undefined ? undefined : { since, until: since + seconds });
    this.#endsAt = (this.#unit.board.timers.ticks() + 1000 * seconds) | 0;
  }

  /** For the rest of the scheduled hours too. It takes hold even if it throws for failing flash. */
  lock(): void {
    this.#endsAt = undefined;
    this.#override = { since: this.#unit.clock.unixSeconds };
    this.#stale = true;
    this.#store(this.#override);
  }

  endUnlock(): void {
    this.#endsAt = undefined;
    if (this.#override?.until !== undefined) this.#replace(undefined);
  }

  /** Gives why the door should stand unlocked now, if it should, and sets the time of the next review. */
  review(): Standing {
    const { configuration, clock } = this.#unit;
    const { unixMs, unixSeconds } = clock;
    if (unixSeconds !== undefined) this.#resumeUnlock(unixSeconds);
    if (this.#endsAt !== undefined) {
      const leftMs = this.#leftMs;
      if (leftMs > 0) {
        this.#timer.start(leftMs);
        return "order";
      }
      this.endUnlock();
    }
    this.#timer.stop();
    if (unixMs === undefined || unixSeconds === undefined || configuration.calendarLost) return undefined;
    const spans = configuration.schedules.byName(configuration.settings.unlockSchedule)?.spans ?? [];
    if (spans.length > 0) this.#timer.start(MINUTE_MS - (unixMs % MINUTE_MS));
    return this.#isScheduled(spans, unixSeconds) ? "schedule" : undefined;
  }

  /** An unlock that was ended early must leave the flash, or a restart would bring it back. */
  housekeeping(): void {
    if (this.#stale && !this.#unit.storage.failing) orElse(() => this.#store(this.#override), undefined);
  }

  close(): void {
    this.#timer.close();
  }

  get #leftMs(): number {
    return elapsedMs(this.#unit.board.timers.ticks(), this.#endsAt ?? 0);
  }

  /** After a restart, as soon as there is a clock. */
  #resumeUnlock(now: number): void {
    const { since = 0, until } = this.#override ?? {};
    if (until === undefined || this.#endsAt !== undefined) return;
    if (now < since || now >= until) return this.#replace(undefined);
    this.#endsAt = (this.#unit.board.timers.ticks() + 1000 * (until - now)) | 0;
  }

  #isScheduled(spans: readonly Span[], now: number): boolean {
    const { zone, holidays } = this.#unit.configuration;
    const local = steadyLocalTime(zone, now);
    const within = isWithin(spans, holidays, local);
    if (!this.#override) return within;
    const lockedAt = this.#override.since ?? now;
    if (within && this.#override.since === undefined) this.#replace({ since: now });
    // The hours may have ended, and begun again, while the power was off.
    if (within && !endsBetween(spans, holidays, steadyLocalTime(zone, lockedAt), local, zone)) return false;
    this.#replace(undefined);
    return within;
  }

  #replace(override: Override | undefined): void {
    this.#override = override;
    this.#stale = true;
    this.housekeeping();
  }

  #store(override: Override | undefined): void {
    const { state } = this.#unit.storage;
    if (override) state.write("override", override);
    else state.remove("override");
    this.#override = override;
    this.#stale = false;
  }
}
