/**
 * Finds the till of each record in one input. Boots, alarms and the like name none, yet their numbers are
 * needed to tell a gap, so they take the till of the records around them. A door's never get one.
 */

import type { SourcedRecord } from "../ledger/source.js";
import type { EntryTable } from "./entries.js";

/** One unit's records, for as long as their numbers rise. */
interface Run {
  lastSeq: number;
  /** The last till named, or 0. */
  till: number;
  /** Rows that wait for a till: at the start, and after a jump that may lead into another unit's ledger. */
  waiting: number[];
  hasDoorRecords: boolean;
}

export class TillAssigner {
  readonly #table: EntryTable;
  readonly #runs = new Map<string | undefined, Run>();

  constructor(table: EntryTable) {
    this.#table = table;
  }

  add(record: SourcedRecord): void {
    let run = this.#runs.get(record.unit);
    if (!run || record.seq <= run.lastSeq) {
      if (run) this.#close(run);
      this.#runs.set(record.unit, (run = { lastSeq: 0, till: 0, waiting: [], hasDoorRecords: false }));
    }
    const row = this.#table.add(record);
    const jumps = record.seq > run.lastSeq + 1;
    if (jumps && run.till !== 0) this.#close(run);
    const follows = !jumps && run.waiting.length === 0;
    run.lastSeq = record.seq;
    run.waiting.push(row);
    run.hasDoorRecords ||= record.type === "access" || record.type === "door";
    const till = ("till" in record && record.till) || (follows ? run.till : 0);
    if (till !== 0) this.#assign(run, till);
  }

  /** Returns the till of the last record, or 0. */
  end(): number {
    const runs = [...this.#runs.values()];
    for (const run of runs) this.#close(run);
    return runs.at(-1)?.till ?? 0;
  }

  #close(run: Run): void {
    this.#assign(run, run.hasDoorRecords ? 0 : run.till);
  }

  #assign(run: Run, till: number): void {
    for (const row of run.waiting) this.#table.setTill(row, till);
    run.till = till;
    run.waiting.length = 0;
    run.hasDoorRecords = false;
  }
}
