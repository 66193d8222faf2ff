/** Knows which doors should be in lockdown, as a board that is flashed anew or restored from a copy forgets it. */

import { reviewService } from "../backup/review.js";
import type { Hub } from "../hub.js";
import { isFromFile, lastSeqHeld } from "../records/held-ledger.js";
import { type HeldRecord, recordsService } from "../records/records.js";
import { setting } from "../settings.js";
import type { Contact } from "./contact.js";

/** The doors whose lockdown has begun, and that nobody is known to have ended. */
const BEGUN = setting<number[]>("lockedDownDoors", []);

export class Lockdowns {
  readonly #hub: Hub;
  readonly #contactOf: (unitId: number) => Contact | undefined;
  /** States that were heard before a later record or reply, and so say nothing against it. */
  readonly #outdated = new WeakSet<object>();

  constructor(hub: Hub, contactOf: (unitId: number) => Contact | undefined) {
    this.#hub = hub;
    this.#contactOf = contactOf;
    hub.service(recordsService).onRecord((held) => this.#takeRecord(held));
  }

  /** By door: whether a lockdown waits for it, or the end of one. */
  due(): Map<number, boolean> {
    const sql = "SELECT id, lockdown_due AS isOn FROM units WHERE lockdown_due NOT NULL AND kind = 'door'";
    return new Map(
      this.#hub.db.all<{ id: number; isOn: number }>(sql).map(({ id, isOn }) => [id, isOn === 1]),
    );
  }

  /** The doors that should be in lockdown, whether or not their boards are. */
  standing(): Set<number> {
    const doors = new Set(this.#hub.settings.get(BEGUN));
    for (const [id, isOn] of this.due()) doors[isOn ? "add" : "delete"](id);
    return doors;
  }

  order(unitIds: number[], on: boolean): void {
    const { db } = this.#hub;
    db.transaction(() =>
      unitIds.forEach((id) => db.run("UPDATE units SET lockdown_due = ? WHERE id = ?", on, id)),
    );
  }

  /** The door has carried an order out. */
  confirm(unitId: number, on: boolean): void {
    const { db } = this.#hub;
    db.transaction(() => {
      db.run("UPDATE units SET lockdown_due = NULL WHERE id = ? AND lockdown_due = ?", unitId, on);
      this.#note(unitId, on);
    });
  }

  /** Orders the lockdown again where a door has lost it, or one that an old board needs. Call it often. */
  review(contacts: Contact[]): void {
    const [begun, due] = [new Set(this.#hub.settings.get(BEGUN)), this.due()];
    for (const contact of contacts) {
      const { unit, state, online } = contact;
      if (!due.has(unit.id) && !begun.has(unit.id)) this.#shutIfWronglyOpen(contact);
      if (
        unit.kind !== "door" ||
        !state ||
        this.#outdated.has(state) ||
        state.lockdown === begun.has(unit.id)
      )
        continue;
      if (state.lockdown) this.#note(unit.id, true);
      // A record that is still on its way may show that somebody has ended it.
      else if (online && !due.has(unit.id) && this.#holdsAllRecords(contact)) {
        this.order([unit.id], true);
        contact.note("It had forgotten its lockdown. The hub locks it down again.");
      }
    }
  }

  /** Over the broker, nothing else ends the unlocked hours of a board of release 0.1. */
  #shutIfWronglyOpen(contact: Contact): void {
    const { unit, state, online, signs, old } = contact;
    if (signs || !online || unit.kind !== "door" || state?.locked !== false || this.#outdated.has(state))
      return;
    if (this.#hub.service(reviewService).isPending || !old.isOpenByWithdrawnHours) return;
    this.order([unit.id], true);
    this.#hub.audit.add(
      "The hub",
      `Locked down ${unit.name}, which stood unlocked by hours that were withdrawn`,
    );
    contact.note(
      "It stood unlocked by hours that you have withdrawn, so the hub locked it down. Choose Connect its board, and then end the lockdown.",
    );
  }

  #holdsAllRecords({ unit, state }: Contact): boolean {
    return !state?.ledger || lastSeqHeld(this.#hub.db, unit.id, state.ledger.id) >= state.ledger.lastSeq;
  }

  #takeRecord({ unitId, record }: HeldRecord): void {
    if (record.type !== "admin" || !["lockdown-on", "lockdown-off"].includes(record.action)) return;
    if (isFromFile(record)) return;
    const { ledger, lockdown } = this.#contactOf(unitId)?.state ?? {};
    const isPassed = lockdown && ledger?.id === record.ledger && record.seq <= (ledger?.lastSeq ?? 0);
    if (!isPassed) this.#note(unitId, record.action === "lockdown-on");
  }

  #note(unitId: number, on: boolean): void {
    const { settings, db } = this.#hub;
    const others = settings.get(BEGUN).filter((id) => id !== unitId);
    settings.set(BEGUN, on ? [...others, unitId] : others);
    const state = this.#contactOf(unitId)?.state;
    if (state) db.afterCommit(() => this.#outdated.add(state));
  }
}
