import type { Settings } from "../core/settings.js";
import type { Reason } from "../model/records.js";
import type { Timetable } from "./timetable.js";

/** What a door unit's relay drives: a lock, or a machine. The cause of each call must be in the ledger already. */
export interface Actuator {
  /** A restart now would cut somebody's turn short. */
  readonly busy: boolean;
  /** Whether a card that may never have left the reader can count as a new tap. */
  readonly allowsRetap: boolean;
  /** Why no card can be granted now. */
  readonly obstacle: Reason | undefined;
  suits(relayMode: Settings["relayMode"]): boolean;
  /** Gives true if this card is not to be judged, as it has been dealt with. */
  absorbs(uid: number): boolean;
  /** Whether this card has been let in too lately to be let in again. */
  isPassback(uid: number): boolean;
  /** A card has been granted. */
  admit(uid: number): void;
  /** The granted card has stopped answering, or other cards hide whether it is still there. */
  lostSightOfCard(): void;
  /** A `durationMs` of 0 is a press whose time has passed. */
  exitPressed(durationMs: number): void;
  /** Throws a Refusal if an administrator's order cannot have its effect. */
  checkOrder(order: "unlock" | "lock"): void;
  /** An administrator lets one person pass. */
  unlockRemotely(): void;
  /** Ends what a card or an administrator began. */
  lockDown(): void;
  /** The settings, the time or the lockdown may have changed. */
  review(timetable: Timetable, lockdown: boolean): void;
  /** The fire or key-switch input has changed. */
  followFireInput(): void;
  /** Call before each poll. */
  housekeeping(): void;
  close(): void;
}
