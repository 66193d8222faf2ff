/**
 * Edits the card list with no computer: a tap of the master card and then of any card adds or removes that
 * card.
 */

import { enrolCard, issueCard } from "../core/enrolment.js";
import { keepRevocation } from "../core/revocation.js";
import { type Storage, orElse } from "../core/storage.js";
import type { Unit } from "../core/unit.js";
import type { Job } from "../reader/job.js";
import type { CardSession } from "../reader/session.js";
import { StoreError } from "../store/index.js";
import { elapsedMs } from "../ticks.js";

const WAIT_MS = 15_000;
const BY = "master card";

export function storedMaster(storage: Storage): number | undefined {
  return orElse(() => storage.state.read("master"), undefined) as number | undefined;
}

export class Master {
  readonly #unit: Unit;
  #uid: number | undefined;
  /**
   * The setup button has gone down since boot and is still down. A button that is stuck from boot appoints no
   * master.
   */
  #settingUp = false;
  #waitingSince: number | undefined;
  /** The revision of the card list in which the master card was last looked up. */
  #listSeen = -1;

  constructor(unit: Unit) {
    this.#unit = unit;
    this.#uid = storedMaster(unit.storage);
    unit.setupButton.onChange = (held) => (this.#settingUp = held);
  }

  get uid(): number | undefined {
    return this.#uid;
  }

  /** The master card needs no entry, and so it also works while the list cannot be read. */
  get revoked(): boolean {
    const { storage } = this.#unit;
    const uid = this.#uid as number;
    return (
      orElse(() => storage.counters.revocations.has(uid), false) ||
      orElse(() => storage.cards.listed(uid)?.enabled === false, false)
    );
  }

  get waiting(): boolean {
    return this.#waitingSince !== undefined;
  }

  /** Whether this card should go to `take` instead of being judged by the door. */
  wants(uid: number): boolean {
    return this.#settingUp || (this.#waitingSince !== undefined && uid !== this.#uid);
  }

  /** Call when the master card has passed its proof. A second tap ends the wait for a card. */
  tapped(): void {
    if (this.#waitingSince !== undefined) return this.stopWaiting();
    this.#waitingSince = this.#unit.board.timers.ticks();
    this.#unit.signals.play("enrolling");
  }

  *take(card: CardSession): Job {
    if (this.#settingUp) yield* this.#appoint(card);
    else yield* this.#addOrRemove(card);
    this.#waitingSince = undefined;
  }

  housekeeping(): void {
    const since = this.#waitingSince;
    if (since !== undefined && elapsedMs(since, this.#unit.board.timers.ticks()) >= WAIT_MS)
      this.stopWaiting();
    if (this.#uid !== undefined) this.#followList(this.#uid);
  }

  stopWaiting(): void {
    if (this.#waitingSince !== undefined) this.#unit.signals.play("timed-out");
    this.#waitingSince = undefined;
  }

  close(): void {
    this.#unit.setupButton.onChange = undefined;
  }

  /** A master card that a list has disabled would otherwise return with the first list that leaves it out. */
  #followList(uid: number): void {
    const { storage } = this.#unit;
    try {
      const { revision } = storage.cards;
      if (revision === this.#listSeen) return;
      if (this.revoked) {
        this.stopWaiting();
        keepRevocation(storage, uid);
      }
      this.#listSeen = revision;
    } catch (error) {
      if (!(error instanceof StoreError)) throw error;
    }
  }

  *#appoint(card: CardSession): Job {
    const { storage, recorder, signals } = this.#unit;
    const by = "setup button";
    yield* card.select();
    if (!(yield* issueCard(this.#unit, card, by))) return signals.play("fault");
    storage.state.write("master", card.uid);
    this.#uid = card.uid;
    this.#listSeen = -1;
    this.#settingUp = false;
    recorder.note({ type: "admin", action: "master-set", by, uid: card.uid });
    signals.play("added");
  }

  *#addOrRemove(card: CardSession): Job {
    const { storage, recorder, signals } = this.#unit;
    if (!storage.cards.find(card.uid)?.enabled) return yield* enrolCard(this.#unit, card, {}, BY);
    yield* card.select();
    storage.cards.remove(card.uid);
    recorder.note({ type: "admin", action: "card-removed", by: BY, uid: card.uid });
    signals.play("removed");
  }
}
