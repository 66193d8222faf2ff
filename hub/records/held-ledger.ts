/** What the database holds of one ledger. After a rollback it is out of date, and must be read anew. */

import { type Branch, Branches } from "../../desk/mqtt/branches.js";
import type { Fields } from "../../src/core/events.js";
import type { Database } from "../database/database.js";

export const EXPORT_PREFIX = "export ";

interface LedgerRow {
  id: number;
  branch: number;
  fork_of: number | null;
  first_seq: number;
  last_seq: number;
  ledger_id: string | null;
  has_money: number;
}

/** Two boards can each have a record with neither a time nor a card that is the same in all else. */
export function isDistinctive({ time, uid }: { time?: unknown; uid?: unknown }): boolean {
  return Boolean(time) || uid !== undefined;
}

/** Of the ledger's newest branch. */
export function lastSeqHeld(db: Database, unitId: number, name: string): number {
  const sql = "SELECT last_seq FROM ledgers WHERE unit_id = ? AND name = ? ORDER BY branch DESC LIMIT 1";
  return db.value<number>(sql, unitId, name) ?? 0;
}

export class HeldLedger {
  readonly unitId: number;
  readonly name: string;
  readonly branches: Branches;
  readonly #db: Database;
  /** By branch. */
  readonly #rowIds: number[];
  readonly #unsaved = new Map<number, Branch>();
  /** An export does not name its ledger, so it may hold the same records as any other ledger of its unit. */
  readonly #overlapping: { id: number; last_seq: number }[];
  #lastShared: number | undefined;

  constructor(db: Database, unitId: number, name: string) {
    this.#db = db;
    this.unitId = unitId;
    this.name = name;
    const rows = db.all<LedgerRow>(
      "SELECT * FROM ledgers WHERE unit_id = ? AND name = ? ORDER BY branch",
      unitId,
      name,
    );
    this.#rowIds = rows.map(({ id }) => id);
    const all: Branch[] = [];
    for (const { branch, fork_of, first_seq, last_seq } of rows)
      all.push({ number: branch, parent: all[fork_of ?? -1], firstSeq: first_seq, lastSeq: last_seq });
    this.branches = new Branches(
      {
        get: ({ number }, seq) => this.#digestAt(this.#rowIds[number], seq),
        set: (branch, seq, digest) => this.#setDigest(branch, seq, digest),
      },
      all.length > 0 ? all : undefined,
    );
    this.branches.ledgerId = rows.findLast(({ ledger_id }) => ledger_id)?.ledger_id ?? undefined;
    this.branches.hasMoney = rows.some(({ has_money }) => has_money);
    this.#overlapping = db.all(
      "SELECT id, last_seq FROM ledgers WHERE unit_id = ? AND name != ? AND (? OR name LIKE ?)",
      unitId,
      name,
      name.startsWith(EXPORT_PREFIX),
      `${EXPORT_PREFIX}%`,
    );
  }

  rowIdOf(branch = 0): number {
    return this.#rowIds[branch];
  }

  /** Whether another ledger of the unit has brought this record already. Ask for each record in turn. */
  isHeldElsewhere(record: Fields, digest: number): boolean {
    const seq = record.seq as number;
    const isShared =
      (isDistinctive(record) || this.#lastShared === seq - 1) &&
      this.#overlapping.some(({ id, last_seq }) => seq <= last_seq && this.#digestAt(id, seq) === digest);
    if (isShared) this.#lastShared = seq;
    return isShared;
  }

  /** Call it before the transaction ends. */
  save(): void {
    const { ledgerId, hasMoney } = this.branches;
    for (const [id, { lastSeq }] of this.#unsaved) {
      const sql = "UPDATE ledgers SET last_seq = ?, ledger_id = ?, has_money = ? WHERE id = ?";
      this.#db.run(sql, lastSeq, ledgerId, hasMoney, id);
    }
    this.#unsaved.clear();
  }

  #digestAt(rowId: number, seq: number): number | undefined {
    return this.#db.value<number>(
      "SELECT digest FROM record_digests WHERE ledger = ? AND seq = ?",
      rowId,
      seq,
    );
  }

  #setDigest(branch: Branch, seq: number, digest: number): void {
    const { number, parent, firstSeq } = branch;
    const id = (this.#rowIds[number] ??= this.#db.run(
      "INSERT INTO ledgers (unit_id, name, branch, fork_of, first_seq, last_seq) VALUES (?, ?, ?, ?, ?, 0)",
      this.unitId,
      this.name,
      number,
      parent?.number,
      firstSeq,
    ).id);
    this.#db.run("INSERT INTO record_digests VALUES (?, ?, ?)", id, seq, digest);
    this.#unsaved.set(id, branch);
  }
}
