/** When the lock is released, and what the door contact makes of it. */

import { Refusal } from "../core/application.js";
import { RecentCards } from "../core/recent-cards.js";
import type { Settings } from "../core/settings.js";
import type { Unit } from "../core/unit.js";
import type { DoorAction } from "../model/records.js";
import { type Timer, elapsedMs } from "../ticks.js";
import type { Actuator } from "./actuator.js";
import type { Standing, Timetable } from "./timetable.js";

/** A door pushed in the last instant of an unlock shows on the contact only after it. */
const GRACE_MS = 50;
/** A door that slams can spring open again before its latch has caught. */
const REBOUND_MS = 750;
/** Far longer than flash can delay the news of an opening. */
const FORGET_MS = 60_000;
/** They take 1 KB, which a door without anti-passback never allocates. */
export const MAX_ADMITTED = 128;

type Opener = "card" | "exit-button" | "remote";

export class Lock implements Actuator {
  readonly #unit: Unit;
  readonly #unlockTimer: Timer;
  readonly #heldTimer: Timer;
  /** Who the present timed unlock is for. */
  #opener: Opener | undefined;
  #standing: Standing;
  /** It stands unlocked, for its timetable or for the fire input. */
  #free = false;
  #expiredAt: number | undefined;
  /** When the door last shut after an opening that was not forced. */
  #shutAt: number | undefined;
  #heldTimerRuns = false;
  /** The cards that have been let in within `passbackMs`. */
  #admitted: RecentCards | undefined;

  constructor(unit: Unit) {
    const { timers } = unit.board;
    this.#unit = unit;
    this.#unlockTimer = timers.create(() => this.#expire());
    this.#heldTimer = timers.create(() => this.#onHeldTime());
    unit.doorContact.onChange = (open) => (open ? this.#onOpened() : this.#onClosed());
    // A door that is open at boot may have been opened rightly: it can become held open, but is not forced.
    this.#watchHeld();
  }

  get busy(): boolean {
    return this.#opener !== undefined;
  }

  get allowsRetap(): boolean {
    return true;
  }

  get obstacle(): undefined {
    return undefined;
  }

  suits(relayMode: Settings["relayMode"]): boolean {
    return relayMode === "pulse";
  }

  absorbs(): boolean {
    return false;
  }

  isPassback(uid: number): boolean {
    return this.#admitted?.holds(uid) === true;
  }

  admit(uid: number): void {
    this.#unlock("card");
    this.#admitted?.saw(uid);
  }

  lostSightOfCard(): void {
    // An unlock runs its time, whatever is on the reader.
  }

  exitPressed(durationMs: number): void {
    if (durationMs > 0) this.#unlock("exit-button", durationMs);
  }

  checkOrder(order: "unlock" | "lock"): void {
    if (order === "lock" && this.#unit.inputs.fire.active)
      throw new Refusal("the fire input holds the door unlocked: it locks when that ends");
  }

  unlockRemotely(): void {
    this.#unlock("remote");
  }

  /** Ends an unlock at once, unless someone is on their way out. */
  lockDown(): void {
    if (this.busy && this.#opener !== "exit-button") this.#expire();
  }

  review(timetable: Timetable, lockdown: boolean): void {
    const { settings, board } = this.#unit;
    if (settings.passbackMs > 0) this.#admitted ??= new RecentCards(board.timers, MAX_ADMITTED);
    else this.#admitted = undefined;
    if (lockdown) timetable.endUnlock();
    // Also in a lockdown, or a `lock` outside the hours would be kept for the next ones.
    const standing = timetable.review();
    this.setStanding(lockdown ? undefined : standing);
  }

  setStanding(standing: Standing): void {
    const before = this.#standing;
    if (standing === before) return;
    if (before === "order") this.#note("unlock-ended");
    if (standing === "schedule") this.#note("schedule-unlock");
    else if (before === "schedule" && !standing) this.#note("schedule-lock");
    this.#standing = standing;
    this.followFireInput();
  }

  followFireInput(): void {
    const { inputs, alarms, board } = this.#unit;
    const free = this.#standing !== undefined || inputs.fire.active;
    const changed = free !== this.#free;
    this.#free = free;
    this.#drive();
    if (!changed) return;
    if (free) alarms.set("held-open", false);
    else this.#expiredAt = board.timers.ticks();
    this.#watchHeld();
  }

  /** Forgets an old instant, which would seem recent again once the ticks have wrapped. */
  housekeeping(): void {
    if (!this.#isRecent(this.#shutAt, FORGET_MS)) this.#shutAt = undefined;
    if (!this.#isRecent(this.#expiredAt, FORGET_MS)) this.#expiredAt = undefined;
    this.#admitted?.forgetAfter(this.#unit.settings.passbackMs);
  }

  close(): void {
    this.#unit.doorContact.onChange = undefined;
    this.#unlockTimer.close();
    this.#heldTimer.close();
    this.#unit.relay.set(false);
    this.#clearAlarms();
  }

  #unlock(opener: Opener, durationMs = this.#unit.settings.unlockMs): void {
    if (this.#opener !== "exit-button") this.#opener = opener;
    this.#drive();
    this.#unlockTimer.start(durationMs);
    // The next person has the whole time too, though the door still stands open or has only just shut.
    this.#unit.alarms.set("held-open", false);
    this.#watchHeld();
  }

  #onOpened(): void {
    const { relay, alarms, settings } = this.#unit;
    const unlocked = relay.released || this.#isRecent(this.#expiredAt, GRACE_MS);
    const rebound = !unlocked && this.#isRecent(this.#shutAt, REBOUND_MS);
    if (!unlocked && !rebound && settings.forcedAlarm === "on") return alarms.set("forced", true);
    // A door that stands unlocked all day would fill the ledger with these.
    if (!this.#free) this.#note("opened");
    // The time runs on through a rebound, or flapping the door would hold the alarm off.
    if (!rebound || !this.#heldTimerRuns) this.#watchHeld();
  }

  #onHeldTime(): void {
    const { doorContact, alarms } = this.#unit;
    this.#heldTimerRuns = false;
    if (doorContact.active && !alarms.active.includes("forced")) alarms.set("held-open", true);
  }

  /** Goes by when the contact was last seen steady, since an erase can delay the news of its change. */
  #isRecent(tick: number | undefined, withinMs: number): boolean {
    return tick !== undefined && elapsedMs(tick, this.#unit.doorContact.steadyAt) <= withinMs;
  }

  #onClosed(): void {
    const { alarms, board } = this.#unit;
    this.#expiredAt = undefined;
    this.#shutAt = alarms.active.includes("forced") ? undefined : board.timers.ticks();
    this.#endUnlock();
    if (!this.#free) this.#note("closed");
    this.#clearAlarms();
  }

  #watchHeld(): void {
    const { doorContact, settings } = this.#unit;
    this.#heldTimerRuns = doorContact.active && !this.#free;
    if (this.#heldTimerRuns) this.#heldTimer.start(settings.heldOpenMs);
    else this.#heldTimer.stop();
  }

  #expire(): void {
    this.#expiredAt = this.#unit.board.timers.ticks();
    this.#endUnlock();
  }

  #endUnlock(): void {
    this.#opener = undefined;
    this.#unlockTimer.stop();
    this.#drive();
  }

  #drive(): void {
    this.#unit.relay.set(this.#free || this.#opener !== undefined);
  }

  #clearAlarms(): void {
    this.#unit.alarms.set("forced", false);
    this.#unit.alarms.set("held-open", false);
  }

  #note(action: DoorAction): void {
    this.#unit.recorder.note({ type: "door", action });
  }
}
