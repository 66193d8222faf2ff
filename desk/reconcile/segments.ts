/**
 * Cuts one input into segments, and finds the till of each record. Boots, alarms and the like name none, yet their
 * numbers are needed to tell a gap, so they take the till of the records around them. A door's never get one.
 */

import { type SourcedRecord, originKey } from "../ledger/source.js";
import type { EntryTable } from "./entries.js";

/** Records that an input gives one after another, with no number left out. So they are all of one ledger. */
export interface Segment {
  from: number;
  rows: number[];
  ledgerId: string | undefined;
  /** The segment before a jump in the numbers, or the one of which a collector found this to be a branch. */
  previous: Segment | undefined;
  isFork: boolean;
  /** The last number that the unit is known to have given out, with or without a record of it. */
  reachedSeq: number;
}

export function lastSeqOf({ from, rows }: Segment): number {
  return from + rows.length - 1;
}

/** One unit's records, for as long as their numbers rise. */
interface Run {
  segments: Segment[];
  /** The last till named, or 0. */
  till: number;
  /** Rows that wait for a till: at the start, and after a jump that may lead into another unit's ledger. */
  waiting: number[];
  hasDoorRecords: boolean;
}

export class SegmentCutter {
  readonly #table: EntryTable;
  readonly #runs = new Map<string, Run>();
  readonly #segments: Segment[] = [];
  #latest: Segment | undefined;

  constructor(table: EntryTable) {
    this.#table = table;
  }

  add(record: SourcedRecord): void {
    const { seq, ledgerId } = record;
    const key = originKey(record);
    let run = this.#runs.get(key);
    let segment = run?.segments.at(-1);
    const isOther =
      ledgerId !== undefined && (segment?.ledgerId ?? ledgerId) !== ledgerId && record.type !== "admin";
    if (!run || !segment || seq <= lastSeqOf(segment) || isOther) {
      if (run) this.#close(run);
      this.#runs.set(key, (run = { segments: [], till: 0, waiting: [], hasDoorRecords: false }));
      segment = undefined;
    }
    const jumps = !segment || seq > lastSeqOf(segment) + 1;
    if (jumps && run.till !== 0) this.#close(run);
    const follows = !jumps && run.waiting.length === 0;
    if (!segment || jumps) segment = this.#begin(run, record);
    const row = this.#table.add(record);
    segment.rows.push(row);
    segment.ledgerId = ledgerId ?? segment.ledgerId;
    this.#latest = segment;

    run.waiting.push(row);
    run.hasDoorRecords ||= record.type === "access" || record.type === "door";
    const till = ("till" in record && record.till) || (follows ? run.till : 0);
    if (till !== 0) this.#assign(run, till);
  }

  /** Returns the segments of tills. `lastSeq` is the last number that the unit gave out, if known. */
  end(lastSeq: number): Segment[] {
    if (this.#latest) this.#latest.reachedSeq = lastSeq;
    return this.soFar();
  }

  /** The segments of tills as if the input ended here. More records may follow. */
  soFar(): Segment[] {
    for (const run of this.#runs.values())
      for (const row of run.waiting) this.#table.setTill(row, run.hasDoorRecords ? 0 : run.till);
    return this.#segments.filter(({ rows }) => this.#table.till(rows[0]) !== 0);
  }

  #begin(run: Run, record: SourcedRecord): Segment {
    const { seq: from, forkOf } = record;
    const trunk = forkOf === undefined ? undefined : this.#runs.get(originKey({ ...record, branch: forkOf }));
    const parent = trunk?.segments.findLast((it) => it.from < from);
    const previous = parent ?? run.segments.at(-1);
    const segment = {
      from,
      rows: [],
      ledgerId: undefined,
      previous,
      isFork: parent !== undefined,
      reachedSeq: 0,
    };
    run.segments.push(segment);
    this.#segments.push(segment);
    return segment;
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
