/**
 * Joins segments into ledgers, however often and in whatever order they were given. A till's number does not
 * name a ledger: boards are replaced, renumbered and restored from copies. The records themselves decide.
 */

import { type Comparison, compare } from "./compare.js";
import type { Branch, EntryTable } from "./entries.js";
import { type Segment, lastSeqOf } from "./segments.js";

export interface Ledger extends Branch {
  parent: Ledger | undefined;
  /** Ascending. Each lacks the records that those before it have, and those of the parent. */
  pieces: { from: number; rows: number[] }[];
  lastSeq: number;
  reachedSeq: number;
  lastTime: number | undefined;
  /** As its exports give it. */
  ledgerId: string | undefined;
  /** The numbers at which an export of it ends. */
  ends: Set<number>;
  /** The numbers of the records that exports give differently. */
  edited: Set<number>;
}

export interface Merged {
  ledgers: Ledger[];
  /** Rows of a ledger that another has as well, and that count only there. */
  repeated: Set<number>;
}

export function rowAt(ledger: Ledger, seq: number): number | undefined {
  if (ledger.parent && seq < ledger.firstSeq) return rowAt(ledger.parent, seq);
  const piece = ledger.pieces.findLast(({ from }) => from <= seq);
  return piece?.rows[seq - piece.from];
}

/** A segment with what is known of it as a whole. */
interface Surveyed {
  segment: Segment;
  tills: Set<number>;
  firstTime: number | undefined;
  lastTime: number | undefined;
  digest: number;
}

function survey(table: EntryTable, segment: Segment): Surveyed {
  const result: Surveyed = {
    segment,
    tills: new Set(),
    firstTime: undefined,
    lastTime: undefined,
    digest: 0,
  };
  for (const row of segment.rows) {
    result.tills.add(table.till(row));
    result.firstTime ??= table.time(row);
    result.lastTime = table.time(row) ?? result.lastTime;
    result.digest = (result.digest + table.digest(row)) | 0;
  }
  return result;
}

/** By first number, so that a ledger only grows at its end. The rest keeps the order of the inputs from mattering. */
function inTurn(a: Surveyed, b: Surveyed): number {
  return (
    a.segment.from - b.segment.from ||
    (a.lastTime ?? 0) - (b.lastTime ?? 0) ||
    a.segment.rows.length - b.segment.rows.length ||
    a.digest - b.digest
  );
}

/** The item whose first score is highest, then its second, and so on. */
function best<T>(items: T[], scores: (item: T) => (number | boolean)[]): T | undefined {
  const isBetter = (a: T, b: T): boolean => {
    const others = scores(b);
    return (
      (scores(a)
        .map((score, i) => Number(score) - Number(others[i]))
        .find(Boolean) ?? 0) > 0
    );
  };
  return items.length > 0 ? items.reduce((kept, it) => (isBetter(it, kept) ? it : kept)) : undefined;
}

class Merger {
  readonly merged: Merged = { ledgers: [], repeated: new Set() };
  readonly #table: EntryTable;
  readonly #ledgersOfTill = new Map<number, Set<Ledger>>();
  readonly #ledgerOfSegment = new Map<Segment | undefined, Ledger>();

  constructor(table: EntryTable) {
    this.#table = table;
  }

  add(surveyed: Surveyed): void {
    const { segment, tills, lastTime } = surveyed;
    const candidates = [...new Set([...tills].flatMap((till) => [...(this.#ledgersOfTill.get(till) ?? [])]))];
    const ledger = this.#overlapped(segment, candidates) ?? this.#continued(surveyed, candidates);
    const from = Math.max(segment.from, ledger.lastSeq + 1);
    if (from <= lastSeqOf(segment)) {
      const rows = from === segment.from ? segment.rows : segment.rows.slice(from - segment.from);
      for (const other of candidates) if (other !== ledger) this.#markRepeats(rows, from, other);
      ledger.pieces.push({ from, rows });
      ledger.lastSeq = lastSeqOf(segment);
      ledger.lastTime = lastTime ?? ledger.lastTime;
    }
    ledger.reachedSeq = Math.max(ledger.reachedSeq, segment.reachedSeq);
    ledger.ends.add(lastSeqOf(segment));
    ledger.ledgerId ??= segment.ledgerId;
    this.#ledgerOfSegment.set(segment, ledger);
    for (const till of tills)
      this.#ledgersOfTill.set(till, (this.#ledgersOfTill.get(till) ?? new Set()).add(ledger));
  }

  /** The ledger that has the segment's first records, or a new branch of it where the two part. */
  #overlapped(segment: Segment, candidates: Ledger[]): Ledger | undefined {
    const { from, rows } = segment;
    const matches = candidates.flatMap((ledger): (Comparison & { ledger: Ledger; isWhole: boolean })[] => {
      const length = Math.min(ledger.lastSeq + 1 - from, rows.length);
      if (length <= 0 || rowAt(ledger, from) === undefined) return [];
      const comparison = compare(
        this.#table,
        (at) => rowAt(ledger, from + at) as number,
        (at) => rows[at],
        length,
      );
      const isWhole = comparison.agreed === length;
      // Boards that agree on no more than how they began are different boards.
      const counts = comparison.isCertain || isWhole || (comparison.agreed > 0 && from > 1);
      return counts ? [{ ...comparison, ledger, isWhole }] : [];
    });
    const match = best(matches, (it) => [it.isCertain, it.agreed, it.isWhole]);
    if (!match) return undefined;
    const { ledger, agreed, edited, isWhole } = match;
    for (const at of edited) ledger.edited.add(from + at);
    for (let at = 0; at < agreed; at++)
      this.#table.fillIn(() => rowAt(ledger, from + at) as number, rows[at]);
    return isWhole ? ledger : this.#begin(from + agreed, ledger);
  }

  /** For a segment that shares no record with any ledger: the one that it most likely goes on with, or a new one. */
  #continued({ segment, firstTime }: Surveyed, candidates: Ledger[]): Ledger {
    const { from, previous, isFork, ledgerId } = segment;
    const before = this.#ledgerOfSegment.get(previous);
    if (isFork && before && before.lastSeq >= from) return this.#begin(from, before);
    const ended = candidates.filter(({ lastSeq }) => lastSeq < from);
    const likeliest = best(ended, (it) => [
      it === before,
      ledgerId !== undefined && it.ledgerId === ledgerId,
      (it.lastTime ?? 0) <= (firstTime ?? Infinity),
      it.lastSeq,
      it.lastTime ?? 0,
    ]);
    if (likeliest && (likeliest === before || likeliest.lastSeq === from - 1)) return likeliest;
    // It goes on from an export of a ledger that has gone on differently.
    const trunk = candidates.find(({ ends }) => ends.has(from - 1));
    return trunk ? this.#begin(from, trunk) : (likeliest ?? this.#begin(from));
  }

  #begin(firstSeq: number, trunk?: Ledger): Ledger {
    let parent = trunk;
    while (parent?.parent && firstSeq <= parent.firstSeq) parent = parent.parent;
    // prettier-ignore
    const ledger: Ledger = {
      parent, firstSeq, pieces: [], lastSeq: firstSeq - 1, reachedSeq: 0, lastTime: undefined,
      ledgerId: undefined, ends: new Set(), edited: new Set(),
    };
    this.merged.ledgers.push(ledger);
    return ledger;
  }

  /** An earlier release's collector went on with a restored unit's records as if they were the original's. */
  #markRepeats(rows: number[], from: number, other: Ledger): void {
    for (let at = 0; at < rows.length && from + at <= other.lastSeq; at++) {
      const twin = rowAt(other, from + at);
      if (twin !== undefined && this.#table.digest(twin) === this.#table.digest(rows[at]))
        this.merged.repeated.add(rows[at]);
    }
  }
}

export function mergeSegments(table: EntryTable, segments: readonly Segment[]): Merged {
  const merger = new Merger(table);
  for (const surveyed of segments.map((it) => survey(table, it)).sort(inTurn)) merger.add(surveyed);
  return merger.merged;
}
