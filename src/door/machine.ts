/** A machine behind the relay. Only a card that is brought to the reader starts it, and much else stops it. */

import { Refusal } from "../core/application.js";
import type { Settings } from "../core/settings.js";
import type { Unit } from "../core/unit.js";
import { type Timer, elapsedMs } from "../ticks.js";
import type { Actuator } from "./actuator.js";
import type { Timetable } from "./timetable.js";

/** After a boot or an outage, a card may have been on the reader all along until it has been empty this long. */
const EMPTY_MS = 100;
/** A poor line can hide for seconds that a card has left. One that must lie there has to answer this often. */
const UNSEEN_MS = 1000;
/** On a good line this much is enough if a poll speaks against the card, as when others come and go in its place. */
const DOUBTED_MS = 400;
/** From then on it is checked this often, as the loop may be busy with the card that took its place. */
const RECHECK_MS = 5;

export class Machine implements Actuator {
  readonly #unit: Unit;
  readonly #presenceTimer: Timer;
  /** The card that started it, while it runs. */
  #uid: number | undefined;
  #startedAt = 0;
  #armed: boolean;
  /** Since when a reader that is surely configured has been polled, and has found nothing. */
  #emptySince: number | undefined;

  /** `armed` if the reader has been watched until now, so that a card on it is known to be resting. */
  constructor(unit: Unit, armed: boolean) {
    this.#armed = armed;
    this.#unit = unit;
    this.#presenceTimer = unit.board.timers.create(() => this.#checkPresence());
    unit.relay.set(false);
  }

  get busy(): boolean {
    return this.#uid !== undefined;
  }

  get allowsRetap(): boolean {
    return false;
  }

  get obstacle(): "fire" | undefined {
    return this.#unit.inputs.fire.active ? "fire" : undefined;
  }

  suits(relayMode: Settings["relayMode"]): boolean {
    return relayMode !== "pulse";
  }

  /** Gives true if this card is no request to start: it has stopped the machine, or has only been lying there. */
  absorbs(uid: number): boolean {
    if (!this.#armed) return true;
    // Judging other cards can take long, and hides meanwhile whether the operator's has left.
    if (uid !== this.#uid) this.lostSightOfCard();
    if (uid !== this.#uid || this.#unit.settings.relayMode !== "toggle") return false;
    // Its holder may have lost the right to start it meanwhile, but never the right to stop it.
    this.admit(uid);
    this.#unit.signals.play("removed");
    return true;
  }

  isPassback(): boolean {
    return false;
  }

  admit(uid: number): void {
    if (this.busy && this.#unit.settings.relayMode === "toggle") return this.#stop("card");
    this.#uid = uid;
    this.#unit.relay.set(true);
    this.#startedAt = this.#unit.board.timers.ticks();
    this.#presenceTimer.start(DOUBTED_MS);
  }

  exitPressed(): void {
    this.#stop("exit button");
  }

  checkOrder(order: "unlock" | "lock"): void {
    if (order === "unlock") throw new Refusal("this unit runs a machine, which only a card may start");
  }

  unlockRemotely(): void {
    this.checkOrder("unlock");
  }

  lockDown(): void {
    this.#stop("administrator");
  }

  /** An unlock that was ordered for a lock must not outlast the unit's time as a machine. */
  review(timetable: Timetable): void {
    timetable.endUnlock();
  }

  followFireInput(): void {
    if (this.#unit.inputs.fire.active) this.#stop("fire input");
  }

  lostSightOfCard(): void {
    if (this.#unit.settings.relayMode === "present") this.#stop("card");
  }

  housekeeping(): void {
    const { field, supervisor, settings, board } = this.#unit;
    if (supervisor.down) {
      this.#armed = false;
      this.#stop("reader down");
    }
    if (settings.relayMode === "present" && field.restingUid !== this.#uid) this.#stop("card");
    if (this.#armed) return;
    const now = board.timers.ticks();
    if (supervisor.down || !supervisor.surelyConfigured || !field.empty) this.#emptySince = undefined;
    else this.#armed = elapsedMs((this.#emptySince ??= now), now) >= EMPTY_MS;
  }

  close(): void {
    this.#stop("administrator");
    this.#presenceTimer.close();
  }

  #checkPresence(): void {
    if (!this.busy) return;
    const { field, settings, board } = this.#unit;
    // The card rests only once it has been served.
    const unseenMs = field.unseenMs ?? elapsedMs(this.#startedAt, board.timers.ticks());
    if (settings.relayMode !== "present") this.#presenceTimer.start(DOUBTED_MS);
    else if (unseenMs >= (field.doubtsRestingCard ? DOUBTED_MS : UNSEEN_MS)) this.#stop("card");
    else this.#presenceTimer.start(Math.max(DOUBTED_MS - unseenMs, RECHECK_MS));
  }

  #stop(by: string): void {
    if (this.#uid === undefined) return;
    this.#uid = undefined;
    this.#unit.relay.set(false);
    this.#unit.recorder.note({ type: "door", action: "machine-off", by });
  }
}
