/**
 * Cards that were revoked at a unit itself. A unit keeps these whatever its list says. The hub keeps them in its
 * place for a board that has been replaced or has forgotten them, and for firmware whose revocations a new list
 * would undo.
 */

import { MAX_REVOCATIONS } from "../../desk/client/revocation-pages.js";
import type { ListedCard } from "../../desk/lists/index.js";
import { parseUid } from "../../src/mifare/uid.js";
import type { Database } from "../database/database.js";
import { IS_OF_CARD } from "../migrations/005-record-spans.js";
import { IS_FILE } from "../records/from-files.js";

/** The actions that end a revocation at a unit. */
const ENDINGS = ["revocation-ended", "card-listed", "card-removed"];

export class Bars {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  at(unitId: number): string[] {
    const sql = "SELECT DISTINCT uid FROM bars WHERE unit_id = ? ORDER BY uid";
    return this.#db.all<{ uid: string }>(sql, unitId).map(({ uid }) => uid);
  }

  unitsBarring(uid: string): { id: number; name: string }[] {
    return this.#db.all(
      "SELECT id, name FROM bars JOIN units ON id = unit_id WHERE uid = ? AND status != 'removed' ORDER BY name",
      uid,
    );
  }

  /** Takes the whole list that the unit has reported. */
  report(unitId: number, uids: readonly string[]): void {
    this.#db.transaction(() => {
      this.#db.run("DELETE FROM bars WHERE unit_id = ? AND NOT kept_by_hub", unitId);
      for (const uid of uids.filter((it) => /^[\dA-F]{8}$/.test(it)))
        this.#db.run("INSERT OR IGNORE INTO bars VALUES (?, ?, 0)", unitId, uid);
    });
  }

  /** Those that the unit no longer reports, although its records show no end of them. */
  forgotten(unitId: number, reported: readonly string[]): string[] {
    const sql = `SELECT json ->> 'action' FROM records INDEXED BY records_by_card
      WHERE ${IS_OF_CARD} AND unit_id = ? AND type = 'admin'
        AND ledger NOT IN (SELECT id FROM ledgers WHERE ${IS_FILE}) ORDER BY id DESC LIMIT 1`;
    const still = new Set(reported);
    return this.at(unitId).filter(
      (uid) =>
        !still.has(uid) &&
        !this.isKeptByHub(unitId, uid) &&
        !ENDINGS.includes(this.#db.value<string>(sql, parseUid(uid), unitId) ?? ""),
    );
  }

  /** No more than a board holds, as a stolen one could forget ever new ones. */
  keep(unitId: number, uids: readonly string[]): void {
    const kept =
      this.#db.value<number>("SELECT count(*) FROM bars WHERE unit_id = ? AND kept_by_hub", unitId) ?? 0;
    for (const uid of uids.slice(0, Math.max(0, MAX_REVOCATIONS - kept)))
      this.#db.run("INSERT OR REPLACE INTO bars VALUES (?, ?, 1)", unitId, uid);
  }

  isKeptByHub(unitId: number, uid: string): boolean {
    return this.#db.value("SELECT kept_by_hub FROM bars WHERE unit_id = ? AND uid = ?", unitId, uid) === 1;
  }

  /** Returns whether there was one. */
  lift(unitId: number, uid: string): boolean {
    return this.#db.run("DELETE FROM bars WHERE unit_id = ? AND uid = ?", unitId, uid).changes > 0;
  }

  /** Disables the cards that the hub bars for this unit. `uids`, if given, are all that `cards` may hold. */
  layOver(unitId: number, cards: ListedCard[], uids?: readonly string[]): ListedCard[] {
    const rows = this.#db.all<{ uid: string }>(
      "SELECT uid FROM bars WHERE unit_id = ? AND kept_by_hub",
      unitId,
    );
    return withDisabled(
      cards,
      rows.map(({ uid }) => uid).filter((uid) => !uids || uids.includes(uid)),
    );
  }
}

export function withDisabled(cards: ListedCard[], uids: readonly string[]): ListedCard[] {
  if (uids.length === 0) return cards;
  const barred = new Set(uids);
  const disabled = uids.map((uid) => ({ uid, name: "", enabled: false }));
  return [...cards.filter(({ uid }) => !barred.has(uid)), ...disabled];
}
