/** What the database holds of one ledger. After a rollback it is out of date, and must be read anew. */

import { createHmac } from "node:crypto";
import { type Branch, Branches } from "../../desk/mqtt/branches.js";
import type { Fields } from "../../src/core/events.js";
import type { Database } from "../database/database.js";

export const EXPORT_PREFIX = "export ";

/** No unit has signed such a record. */
export function isFromFile({ ledger }: { ledger?: string }): boolean {
  return ledger?.startsWith(EXPORT_PREFIX) ?? false;
}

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

export function openDispute(db: Database, unitId: number, name: string, seq: number): void {
  db.run("INSERT OR IGNORE INTO file_disputes (unit_id, name, seq) VALUES (?, ?, ?)", unitId, name, seq);
}

export class HeldLedger {
  readonly unitId: number;
  readonly name: string;
  readonly branches: Branches;
  readonly #db: Database;
  readonly #key: Uint8Array;
  /** By branch. */
  readonly #rowIds: number[];
  readonly #unsaved = new Map<number, Branch>();
  /** An export does not name its ledger, so it may hold the same records as any other ledger of its unit. */
  readonly #overlapping: { id: number; name: string; last_seq: number }[];
  #lastShared: number | undefined;

  constructor(db: Database, siteKey: Uint8Array, unitId: number, name: string) {
    this.#db = db;
    this.#key = siteKey;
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
      "SELECT id, name, last_seq FROM ledgers WHERE unit_id = ? AND name != ? AND (? OR name LIKE ?)",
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
    const isTelling = isDistinctive(record) || this.#lastShared === seq - 1;
    const isShared = this.#overlapping.some(
      ({ id, name, last_seq }) =>
        seq <= last_seq &&
        (isTelling || name === EXPORT_PREFIX + this.name || this.name === EXPORT_PREFIX + name) &&
        this.#digestAt(id, seq) === digest &&
        this.#isProven(id, name, record),
    );
    if (isShared) this.#lastShared = seq;
    return isShared;
  }

  /** For a record from a file, which could have been given the digest of a true one in order to keep that out. */
  keepProof(record: Fields, branch?: number): void {
    const sql = "INSERT INTO file_proofs VALUES (?, ?, ?)";
    this.#db.run(sql, this.rowIdOf(branch), record.seq as number, this.#proofOf(record));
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

  #isProven(rowId: number, name: string, record: Fields): boolean {
    const seq = record.seq as number;
    const proof = this.#db.value<number>(
      "SELECT proof FROM file_proofs WHERE ledger = ? AND seq = ?",
      rowId,
      seq,
    );
    if (proof === undefined || proof === this.#proofOf(record)) return true;
    openDispute(this.#db, this.unitId, name, seq);
    return false;
  }

  #proofOf(record: Fields): number {
    const text = JSON.stringify(record, Object.keys(record).sort());
    return createHmac("sha256", this.#key).update(`record proof ${text}`).digest().readUIntBE(0, 6);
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
