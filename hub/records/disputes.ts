/**
 * Finds files that differ from what their unit has sent. One was edited, or is from before its unit was put back to
 * a copy of its flash: only an admin can tell which.
 */

import { messageOf } from "../../src/check.js";
import type { Database } from "../database/database.js";
import type { Hub, Service } from "../hub.js";
import { IS_FILE } from "./from-files.js";
import { EXPORT_PREFIX, isFromFile, openDispute } from "./held-ledger.js";
import { recordsService } from "./records.js";

/** Two boards' ledgers are never alike for so many records, and one ledger never unlike itself. */
const TELLING_RECORDS = 64;

interface Ledger {
  name: string;
  isFile: number;
  /** Its branches' rows, as JSON. */
  ids: string;
  lastSeq: number;
  ledgerId: string | null;
}

const ROWS = (place: number): string => `(SELECT value FROM json_each(?${place}))`;
const IN_FILE = `FROM record_digests f WHERE ledger IN ${ROWS(1)} AND seq <= ?3`;
const AT_UNIT = `SELECT 1 FROM record_digests u WHERE u.ledger IN ${ROWS(2)} AND u.seq = f.seq`;
const AGREES = `EXISTS (${AT_UNIT} AND u.digest = f.digest)`;

export function openDisputes({ db }: Hub): { unitId: number; unit: string; hasMoney: number }[] {
  return db.all(
    `SELECT DISTINCT id AS unitId, u.name AS unit,
       EXISTS (SELECT 1 FROM ledgers WHERE unit_id = u.id AND has_money) OR kind = 'till' AS hasMoney
     FROM file_disputes d JOIN units u ON id = d.unit_id WHERE is_open`,
  );
}

export function keepBoth({ db }: Hub, unitId: number, name: string): void {
  db.run("UPDATE file_disputes SET is_open = 0 WHERE unit_id = ? AND name = ?", unitId, name);
}

export class Disputes {
  readonly #hub: Hub;
  /** By unit: the pairs of ledgers that no later record can set at odds. Null if it has no file. */
  readonly #settled = new Map<number, Set<string> | null>();

  constructor(hub: Hub) {
    this.#hub = hub;
    hub.service(recordsService).onStored((held) => {
      const own = held.filter(({ record }) => !isFromFile(record));
      try {
        for (const unitId of new Set(own.map((it) => it.unitId))) this.#compare(unitId);
      } catch (error) {
        hub.log(`Cannot compare the files' records with the units' own: ${messageOf(error)}`);
      }
    });
  }

  /** Call it when a file has brought records of this unit. */
  lookAgain(unitId: number): void {
    this.#settled.delete(unitId);
    this.#compare(unitId);
  }

  #compare(unitId: number): void {
    if (this.#settled.get(unitId) === null) return;
    const { db } = this.#hub;
    const settled = this.#settled.get(unitId) ?? new Set();
    const ledgers = db.all<Ledger>(
      `SELECT name, ${IS_FILE} AS isFile, json_group_array(id) AS ids, max(last_seq) AS lastSeq,
         max(ledger_id) AS ledgerId FROM ledgers WHERE unit_id = ? GROUP BY name`,
      unitId,
    );
    const files = ledgers.filter(({ isFile }) => isFile);
    this.#settled.set(unitId, files.length > 0 ? settled : null);
    for (const file of files) {
      for (const own of ledgers.filter(({ isFile }) => !isFile)) {
        const pair = `${file.name} ${own.name}`;
        if (!settled.has(pair) && compare(db, unitId, file, own)) settled.add(pair);
      }
    }
  }
}

/** Gives whether that is final. */
function compare(db: Database, unitId: number, file: Ledger, own: Ledger): boolean {
  const sql = `SELECT seq ${IN_FILE} AND EXISTS (${AT_UNIT}) AND NOT ${AGREES} ORDER BY seq LIMIT ${TELLING_RECORDS}`;
  const differing = db.all<{ seq: number }>(sql, file.ids, own.ids, own.lastSeq);
  if (differing.length > 0 && isSameLedger(db, unitId, file, own)) {
    openDispute(db, unitId, file.name, differing[0].seq);
    return true;
  }
  return own.lastSeq >= file.lastSeq || differing.length === TELLING_RECORDS;
}

/** An earlier board's ledger has other records under the same numbers too. */
function isSameLedger(db: Database, unitId: number, file: Ledger, own: Ledger): boolean {
  if (file.name === EXPORT_PREFIX + own.name || (file.ledgerId && file.ledgerId === own.ledgerId))
    return true;
  const alike = `SELECT seq ${IN_FILE} AND ${AGREES} LIMIT ${TELLING_RECORDS}`;
  const values = [file.ids, own.ids, own.lastSeq];
  const count = db.all(alike, ...values).length;
  const distinctive = `SELECT 1 FROM records WHERE unit_id = ?4 AND (time NOT NULL OR uid NOT NULL)
    AND (ledger IN ${ROWS(1)} OR ledger IN ${ROWS(2)}) AND seq IN (${alike}) LIMIT 1`;
  return count === TELLING_RECORDS || (count > 0 && db.get(distinctive, ...values, unitId) !== undefined);
}

export const disputesService: Service<Disputes> = { start: (hub) => new Disputes(hub) };
