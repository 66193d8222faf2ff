/** The records of the site's tills, as the JSON Lines that `wicket reconcile` reads. */

import { setImmediate as nextTurn } from "node:timers/promises";
import type { Database } from "../database/database.js";
import { EXPORT_PREFIX } from "../records/held-ledger.js";
import type { Doubt } from "./foreign-payments.js";

/** Of all units, doors too. */
const IDS_PER_PAGE = 2000;
/** Pages are read until either is reached. With one page a turn, a busy hub would take minutes. */
const PER_TURN = { ms: 20, bytes: 512 << 10 };

/** Those that are tills, and those that have been. */
export function unitsWithBooks(db: Database): number[] {
  const sql = "SELECT id FROM units WHERE kind = 'till' UNION SELECT unit_id FROM ledgers WHERE has_money";
  return db.all<{ id: number }>(sql).map(({ id }) => id);
}

export function lastRecordId(db: Database): number {
  return db.value<number>("SELECT max(id) FROM records") ?? 0;
}

/** In the order of their arrival, from after the record `afterId` up to `lastId`, without those in `doubts`. */
export async function* tillRecords(
  db: Database,
  unitIds: number[],
  afterId: number,
  lastId: number,
  doubts: Doubt[],
): AsyncGenerator<Uint8Array> {
  for (let from = afterId; from < lastId; await nextTurn()) {
    const pages: Uint8Array[] = [];
    const endAt = performance.now() + PER_TURN.ms;
    let bytes = 0;
    do {
      const page = linesOf(db, unitIds, from, Math.min(lastId, from + IDS_PER_PAGE), doubts);
      from += IDS_PER_PAGE;
      if (page) pages.push(page);
      bytes += page?.length ?? 0;
    } while (from < lastId && bytes < PER_TURN.bytes && performance.now() < endAt);
    if (bytes > 0) yield Buffer.concat(pages);
  }
}

/** SQLite joins the lines, as each row that crosses to JavaScript costs more than reading it. */
function linesOf(
  db: Database,
  unitIds: number[],
  afterId: number,
  lastId: number,
  doubts: Doubt[],
): Uint8Array | undefined {
  return (
    db.value<Uint8Array | null>(
      `SELECT CAST(group_concat(line, '') AS BLOB) FROM (
         SELECT '{"unit":' || json_quote(u.name) || ',"ledger":' || json_quote(l.name)
           || iif(l.branch, ',"branch":' || l.branch, '')
           || iif(r.seq = l.first_seq AND l.fork_of NOT NULL, ',"forkOf":' || l.fork_of, '')
           || ',' || substr(r.json, 2) || char(10) AS line
         FROM records r NOT INDEXED CROSS JOIN ledgers l ON l.id = r.ledger CROSS JOIN units u ON u.id = r.unit_id
         WHERE r.id > ? AND r.id <= ? AND r.unit_id IN (SELECT value FROM json_each(?))
           AND (?4 = '[]' OR l.name LIKE '${EXPORT_PREFIX}%' OR NOT EXISTS (
             SELECT 1 FROM json_each(?4) WHERE value ->> 'unitId' = r.unit_id
               AND r.id BETWEEN value ->> 'from' AND coalesce(value ->> 'to', r.id)))
         ORDER BY r.id)`,
      afterId,
      lastId,
      JSON.stringify(unitIds),
      JSON.stringify(doubts),
    ) ?? undefined
  );
}
