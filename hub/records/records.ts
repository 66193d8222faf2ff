/** Every record of every unit, each held once. */

import { nextLedgerId } from "../../desk/ledger/identity.js";
import { recordFromJson } from "../../desk/ledger/record-fields.js";
import type { SourcedRecord } from "../../desk/ledger/source.js";
import { digestOfLine } from "../../desk/mqtt/collector-file.js";
import type { RecordStore } from "../../desk/mqtt/collector.js";
import { messageOf } from "../../src/check.js";
import type { Fields } from "../../src/core/events.js";
import type { Hub, Service } from "../hub.js";
import { EXPORT_PREFIX, HeldLedger } from "./held-ledger.js";

const PAGE_ROWS = 2000;
/** A unit that names ever new ledgers must not fill the memory. */
const MAX_LEDGERS_IN_MEMORY = 4096;

export interface HeldRecord {
  id: number;
  unitId: number;
  /** The row of `ledgers`. */
  ledger: number;
  /** The record's time, or else when the hub got it. */
  at: number;
  record: SourcedRecord;
}

export interface RecordFilter {
  types?: readonly string[];
  unitId?: number;
  afterId?: number;
}

interface RecordRow extends Omit<HeldRecord, "record"> {
  seq: number;
  json: string;
  unit: string;
  name: string;
  branch: number;
  forkOf: number | null;
}

export class Records {
  /** For a collector. Append to it only inside `storing`. */
  readonly store: RecordStore = {
    held: (unit, ledger) => this.#ledger(unit as string, ledger as string).branches,
    append: (record) => this.#append(record, this.#hub.now()),
    // A transaction is on the disk when it ends.
    sync: () => undefined,
  };
  readonly #hub: Hub;
  readonly #ledgers = new Map<string, HeldLedger>();
  readonly #touched = new Set<HeldLedger>();
  readonly #inTransaction: ((held: HeldRecord) => void)[] = [];
  readonly #afterCommit = new Set<(held: HeldRecord[]) => void>();
  readonly #onRemoved: (() => void)[] = [];
  #added: HeldRecord[] = [];

  constructor(hub: Hub) {
    this.#hub = hub;
  }

  /** For each new record, inside its transaction. */
  onRecord(listener: (held: HeldRecord) => void): void {
    this.#inTransaction.push(listener);
  }

  /** For new records, once they are on the disk. Returns a function that ends the listening. */
  onStored(listener: (held: HeldRecord[]) => void): () => void {
    this.#afterCommit.add(listener);
    return () => this.#afterCommit.delete(listener);
  }

  onRemoved(listener: () => void): void {
    this.#onRemoved.push(listener);
  }

  /** Call it in a transaction that removes a ledger. */
  removed(): void {
    this.#hub.db.afterCommit(() => {
      this.#ledgers.clear();
      for (const listener of this.#onRemoved) listener();
    });
  }

  /** Runs `work` in a transaction, and returns how many records it added. */
  storing(work: () => void): number {
    const { db } = this.#hub;
    const added: HeldRecord[] = (this.#added = []);
    if (this.#ledgers.size > MAX_LEDGERS_IN_MEMORY) this.#ledgers.clear();
    try {
      db.transaction(() => {
        work();
        for (const ledger of this.#touched) ledger.save();
        if (added.length > 0) db.afterCommit(() => this.#announce(added));
      });
      return added.length;
    } catch (error) {
      this.#ledgers.clear();
      throw error;
    } finally {
      this.#touched.clear();
      this.#added = [];
    }
  }

  /** Takes records as an export gives them, oldest first. Returns how many were new. */
  add(unitId: number, ledger: string, records: Iterable<Fields>): number {
    const unit = this.#hub.db.value<string>("SELECT name FROM units WHERE id = ?", unitId) as string;
    // The ledgers in memory know neither of this one, nor of a rollback by the caller.
    const forget = (): void =>
      this.#ledgers.forEach((it, key) => it.unitId === unitId && this.#ledgers.delete(key));
    forget();
    try {
      return this.storing(() => {
        const { branches } = this.#ledger(unit, ledger);
        let at = this.#hub.now();
        for (const fields of records) {
          const record = recordFromJson(fields);
          at = record.time ?? at;
          const place = branches.placeFor(record.seq, digestOfLine(fields));
          if (!place) continue;
          const ledgerId = nextLedgerId(branches.ledgerId, record);
          const { branch, forkOf } = place;
          this.#append({ ...fields, unit, ledger, ledgerId, branch: branch || undefined, forkOf }, at);
        }
      });
    } finally {
      forget();
    }
  }

  /** In the order of their arrival. */
  *read({ types, unitId, afterId = 0 }: RecordFilter = {}): Generator<HeldRecord> {
    for (let rows: RecordRow[] | undefined; !rows || rows.length === PAGE_ROWS;) {
      rows = this.#hub.db.all<RecordRow>(
        `SELECT r.id, r.unit_id AS unitId, r.ledger, r.at, r.json, u.name AS unit, l.name, l.branch,
           iif(r.seq = l.first_seq, l.fork_of, NULL) AS forkOf
         FROM records r NOT INDEXED CROSS JOIN ledgers l ON l.id = r.ledger CROSS JOIN units u ON u.id = r.unit_id
         WHERE r.id > ?1 AND (?2 IS NULL OR r.unit_id = ?2) AND (?3 IS NULL OR instr(?3, ',' || r.type || ','))
         ORDER BY r.id LIMIT ${PAGE_ROWS}`,
        rows?.at(-1)?.id ?? afterId,
        unitId,
        types && `,${types.join()},`,
      );
      for (const { id, unitId, ledger, at, json, unit, name, branch, forkOf } of rows) {
        const origin = { unit, ledger: name, branch: branch || undefined, forkOf: forkOf ?? undefined };
        yield { id, unitId, ledger, at, record: Object.assign(recordFromJson(JSON.parse(json)), origin) };
      }
    }
  }

  #ledger(unit: string, name: string): HeldLedger {
    const key = `${unit} ${name}`;
    let ledger = this.#ledgers.get(key);
    if (!ledger) {
      const unitId = this.#hub.db.value<number>("SELECT id FROM units WHERE name = ?", unit) as number;
      this.#ledgers.set(
        key,
        (ledger = new HeldLedger(this.#hub.db, this.#hub.site.siteKey.key, unitId, name)),
      );
    }
    return ledger;
  }

  #append(labelled: Fields, defaultTime: number): void {
    const { unit, ledger: name, branch, forkOf, ledgerId, ...fields } = labelled;
    const held = this.#ledger(unit as string, name as string);
    const digest = digestOfLine(fields);
    this.#touched.add(held);
    held.branches.count(labelled, digest);
    if (held.name.startsWith(EXPORT_PREFIX)) held.keepProof(fields, branch as number);
    if (held.isHeldElsewhere(fields, digest)) return;
    if (ledgerId !== undefined) fields.ledgerId = ledgerId;
    const record = Object.assign(recordFromJson(fields), { unit, ledger: name, branch, forkOf });
    const { seq, time, type, uid } = record as SourcedRecord & { uid?: number };
    const [unitId, ledger, at] = [held.unitId, held.rowIdOf(branch as number), time ?? defaultTime];
    const { id } = this.#hub.db.run(
      "INSERT INTO records (unit_id, ledger, seq, time, at, type, uid, json) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
      ...[unitId, ledger, seq, time, at, type, uid, JSON.stringify(fields)],
    );
    const stored = { id, unitId, ledger, at, record };
    this.#added.push(stored);
    try {
      for (const listener of this.#inTransaction) listener(stored);
    } catch (cause) {
      // A collector takes a RangeError for a bad message, and would go on with half of this one stored.
      throw new Error(messageOf(cause), { cause });
    }
  }

  #announce(added: HeldRecord[]): void {
    for (const listener of this.#afterCommit) listener(added);
  }
}

export const recordsService: Service<Records> = { start: async (hub) => new Records(hub) };
