/** Records that came in a file. Nobody has signed them, so they stay apart from what a unit has sent itself. */

import type { Database } from "../database/database.js";
import { Refusal } from "../http/refusal.js";
import type { Hub } from "../hub.js";
import { EXPORT_PREFIX } from "./held-ledger.js";
import { recordsService } from "./records.js";

export interface FileLedger {
  id: number;
  /** The records that only a file vouches for. */
  count: number;
  from: number | null;
  until: number | null;
  /** The first record that differs from the unit's own, until an admin has decided. */
  differsAt: number | null;
}

/** Of `ledgers`. */
export const IS_FILE = `name LIKE '${EXPORT_PREFIX}%'`;

/** Of `records r`: the other ledgers of its unit that hold the same record, and have no row of their own for it. */
const TWINS = `SELECT other.id FROM record_digests own
  CROSS JOIN ledgers other ON other.unit_id = r.unit_id AND other.id != r.ledger
  CROSS JOIN record_digests twin ON twin.ledger = other.id AND twin.seq = r.seq AND twin.digest = own.digest
  WHERE own.ledger = r.ledger AND own.seq = r.seq`;
const IS_CONFIRMED = `EXISTS (${TWINS} AND NOT ${IS_FILE})`;

export function isOnlyFromFile(db: Database, recordId: number): boolean {
  const sql = `SELECT 1 FROM records r CROSS JOIN ledgers l ON l.id = r.ledger
    WHERE r.id = ? AND ${IS_FILE} AND NOT ${IS_CONFIRMED}`;
  return db.get(sql, recordId) !== undefined;
}

/** Files that begin alike make one. */
export function fileLedgersOf({ db }: Hub, unitId: number): FileLedger[] {
  if (!db.get(`SELECT 1 FROM ledgers WHERE unit_id = ? AND ${IS_FILE} LIMIT 1`, unitId)) return [];
  // As `IS_CONFIRMED`, but the ledgers are found once and not for each record, which halves the time.
  return db.all(
    `WITH files AS MATERIALIZED (SELECT id, name FROM ledgers WHERE unit_id = ?1 AND ${IS_FILE}),
     own AS MATERIALIZED (SELECT id, last_seq FROM ledgers WHERE unit_id = ?1 AND NOT ${IS_FILE}),
     by_ledger AS (
       SELECT ledger, count(*) AS count, min(at) AS "from", max(at) AS until FROM records r INDEXED BY records_by_unit
       WHERE unit_id = ?1 AND ledger IN (SELECT id FROM files) AND (seq > (SELECT max(last_seq) FROM own) OR NOT EXISTS (
         SELECT 1 FROM record_digests twin WHERE twin.ledger IN (SELECT id FROM own) AND twin.seq = r.seq
           AND twin.digest = (SELECT digest FROM record_digests WHERE ledger = r.ledger AND seq = r.seq)))
       GROUP BY ledger),
     held AS MATERIALIZED (
       SELECT name, sum(count) AS count, min("from") AS "from", max(until) AS until
       FROM by_ledger JOIN files ON id = ledger GROUP BY name)
     SELECT l.id, coalesce(count, 0) AS count, "from", until, d.seq AS differsAt FROM ledgers l
     LEFT JOIN held ON held.name = l.name
     LEFT JOIN file_disputes d ON d.unit_id = l.unit_id AND d.name = l.name AND is_open
     WHERE l.unit_id = ?1 AND branch = 0 AND (count OR d.seq) ORDER BY "from"`,
    unitId,
  );
}

export function fileLedgerName({ db }: Hub, unitId: number, id: number): string {
  const name = db.value<string>(
    `SELECT name FROM ledgers WHERE id = ? AND unit_id = ? AND ${IS_FILE}`,
    id,
    unitId,
  );
  if (name === undefined) throw new Refusal(404, "There are no such records. Someone may have removed them.");
  return name;
}

/** What the unit or another file has given too stays, as theirs. Returns how many records have gone. */
export function removeFileLedger(hub: Hub, unitId: number, name: string): number {
  const { db } = hub;
  const rows = "SELECT id FROM ledgers WHERE unit_id = ?1 AND name = ?2";
  const heirs = `${TWINS} AND other.name != ?2
    AND (other.id, r.seq) NOT IN (SELECT ledger, seq FROM records WHERE unit_id = ?1)`;
  return db.transaction(() => {
    const run = (sql: string): number => db.run(sql, unitId, name).changes;
    run(`UPDATE records AS r SET ledger = coalesce((${heirs} ORDER BY other.${IS_FILE}), ledger)
      WHERE unit_id = ?1 AND ledger IN (${rows})`);
    const removed = run(`DELETE FROM records WHERE unit_id = ?1 AND ledger IN (${rows})`);
    for (const table of ["record_digests", "file_proofs"])
      run(`DELETE FROM ${table} WHERE ledger IN (${rows})`);
    for (const table of ["ledgers", "file_disputes"])
      run(`DELETE FROM ${table} WHERE unit_id = ?1 AND name = ?2`);
    hub.service(recordsService).removed();
    return removed;
  });
}
