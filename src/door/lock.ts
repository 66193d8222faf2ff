/** When the lock is released, and what the door contact makes of it. */

import type { Unit } from "../core/unit.js";
import type { DoorAction } from "../model/records.js";
import { type Timer, elapsedMs } from "../ticks.js";

/** A door pushed in the last instant of an unlock shows on the debounced contact only after it. */
const GRACE_MS = 100;

export type Opener = "card" | "exit-button" | "remote";

export class Lock {
  readonly #unit: Unit;
  readonly #unlockTimer: Timer;
  readonly #heldTimer: Timer;
  /** Who the present timed unlock is for. */
  #opener: Opener | undefined;
  #scheduled = false;
  #expiredAt: number | undefined;

  constructor(unit: Unit) {
    const { timers } = unit.board;
    this.#unit = unit;
    this.#unlockTimer = timers.create(() => {
      this.#expiredAt = timers.ticks();
      this.#endUnlock();
    });
    this.#heldTimer = timers.create(() => unit.alarms.set("held-open", true));
    unit.doorContact.onChange = (open) => (open ? this.#onOpened() : this.#onClosed());
    // A door that is open at boot may have been opened rightly: it can become held open, but is not forced.
    this.#watchHeld();
  }

  get timedUnlock(): boolean {
    return this.#opener !== undefined;
  }

  /** The cause must be in the ledger already. */
  unlock(opener: Opener, durationMs = this.#unit.settings.unlockMs): void {
    if (this.#opener !== "exit-button") this.#opener = opener;
    this.#drive();
    this.#unlockTimer.start(durationMs);
  }

  /** Ends an unlock at once, unless someone is on their way out. */
  lockDown(): void {
    if (this.#opener !== "exit-button") this.#endUnlock();
  }

  setScheduled(scheduled: boolean): void {
    if (scheduled === this.#scheduled) return;
    this.#note(scheduled ? "schedule-unlock" : "schedule-lock");
    this.#scheduled = scheduled;
    if (!scheduled) this.#expiredAt = this.#unit.board.timers.ticks();
    this.#drive();
    if (scheduled) this.#unit.alarms.set("held-open", false);
    this.#watchHeld();
  }

  close(): void {
    this.#unit.doorContact.onChange = undefined;
    this.#unlockTimer.close();
    this.#heldTimer.close();
    this.#unit.relay.set(false);
    this.#clearAlarms();
  }

  #onOpened(): void {
    const { relay, alarms, board } = this.#unit;
    const sinceMs = this.#expiredAt === undefined ? -1 : elapsedMs(this.#expiredAt, board.timers.ticks());
    if (!relay.released && (sinceMs < 0 || sinceMs > GRACE_MS)) return alarms.set("forced", true);
    // A door that stands unlocked all day would fill the ledger with these.
    if (!this.#scheduled) this.#note("opened");
    this.#watchHeld();
  }

  #onClosed(): void {
    this.#expiredAt = undefined;
    this.#endUnlock();
    this.#heldTimer.stop();
    if (!this.#scheduled) this.#note("closed");
    this.#clearAlarms();
  }

  #watchHeld(): void {
    const { doorContact, settings } = this.#unit;
    if (doorContact.active && !this.#scheduled) this.#heldTimer.start(settings.heldOpenMs);
    else this.#heldTimer.stop();
  }

  #endUnlock(): void {
    this.#opener = undefined;
    this.#unlockTimer.stop();
    this.#drive();
  }

  #drive(): void {
    this.#unit.relay.set(this.#scheduled || this.#opener !== undefined);
  }

  #clearAlarms(): void {
    this.#unit.alarms.set("forced", false);
    this.#unit.alarms.set("held-open", false);
  }

  #note(action: DoorAction): void {
    this.#unit.recorder.note({ type: "door", action });
  }
}
