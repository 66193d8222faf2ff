/** Keeps in flash which card has been left on the reader, so that it does not open the door at each boot. */

import { orElse } from "../core/storage.js";
import type { Unit } from "../core/unit.js";
import { LEFT_LYING_MS } from "../reader/resting-card.js";
import { StoreError } from "../store/index.js";
import type { Timer } from "../ticks.js";

export class LyingCard {
  readonly #unit: Unit;
  /** A timer, because a poor line can hold up serving and polling for seconds. */
  readonly #timer: Timer;
  /** The card that was served last, until it is known to have left. */
  #servedUid: number | undefined;
  #uid: number | undefined;
  #saved = true;
  /** The driver's successes when the timer last ran out. */
  #successesThen: number | undefined;

  constructor(unit: Unit) {
    this.#unit = unit;
    this.#timer = unit.board.timers.create(() => this.#onTimer());
    this.#uid = orElse(() => unit.storage.state.read("lying"), undefined) as number | undefined;
    if (this.#uid !== undefined) unit.field.assumeLying(this.#uid);
  }

  get uid(): number | undefined {
    return this.#uid;
  }

  arrived(uid: number): void {
    this.#servedUid = uid;
    this.#timer.start(LEFT_LYING_MS);
  }

  housekeeping(): void {
    const { field, storage, supervisor, driver } = this.#unit;
    const { restingUid } = field;
    if (this.#servedUid !== restingUid) this.#servedUid = undefined;
    // Someone who had just tapped when the reader failed may well tap again when it is back.
    const failedEarly = supervisor.down && driver.successes === this.#successesThen;
    if (this.#uid === undefined || this.#uid !== restingUid || failedEarly) this.#set(field.lyingUid);
    if (!this.#saved) this.#save();
    // Maintenance normally waits until the card counts as lying, which is too late to make room for saying so.
    if (this.#servedUid !== undefined && storage.state.blocked && !storage.failing) storage.maintain();
  }

  close(): void {
    this.#timer.close();
  }

  #onTimer(): void {
    const { supervisor, driver } = this.#unit;
    if (this.#servedUid === undefined || supervisor.down) return;
    this.#successesThen = driver.successes;
    this.#set(this.#servedUid);
    if (!this.#saved) this.#save();
  }

  #set(uid: number | undefined): void {
    if (uid !== this.#uid) this.#saved = false;
    this.#uid = uid;
  }

  #save(): void {
    const { storage } = this.#unit;
    try {
      if (this.#uid === undefined) storage.state.remove("lying");
      else storage.state.write("lying", this.#uid);
    } catch (error) {
      if (!(error instanceof StoreError)) throw error;
      // Only a busy store is tried again: failing flash is not worth wearing out for this.
      if (error.code === "busy") return;
      storage.noteFailure(error);
    }
    this.#saved = true;
  }
}
