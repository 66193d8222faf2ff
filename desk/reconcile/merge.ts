/** Makes one sequence of each till's records, however often and in whatever order they were given. */

import type { EntryTable } from "./entries.js";
import type { Report, SeqRange } from "./report.js";

export interface Merged extends Pick<Report, "ledgers" | "gaps" | "conflicts"> {
  /** By UID. Each card's rows are in the order of till, then number. */
  rowsOfCard: Map<number, number[]>;
}

function extend(ranges: SeqRange[], till: number, seq: number): void {
  const last = ranges.at(-1);
  if (last?.till === till && seq <= last.to + 1) last.to = seq;
  else ranges.push({ till, from: seq, to: seq });
}

/** `lastSeqOfTill` has the numbers that tills are known to have reached, with or without a record of it. */
export function mergeLedgers(table: EntryTable, lastSeqOfTill: ReadonlyMap<number, number>): Merged {
  // A plain array's sort makes use of the order that the rows have already. A typed array's does not.
  const rows = Array.from({ length: table.count }, (_, row) => row)
    .filter((row) => table.till(row) !== 0)
    // The digest decides a conflict, so that the order of the inputs does not.
    .sort(
      (a, b) =>
        table.till(a) - table.till(b) || table.seq(a) - table.seq(b) || table.digest(a) - table.digest(b),
    );

  const merged: Merged = { ledgers: [], gaps: [], conflicts: [], rowsOfCard: new Map() };
  const { ledgers, gaps, conflicts, rowsOfCard } = merged;
  let keptDigest = 0;
  for (const row of rows) {
    const [till, seq] = [table.till(row), table.seq(row)];
    const ledger = ledgers.at(-1);
    if (ledger?.till !== till) ledgers.push({ till, from: seq, to: seq });
    else if (seq === ledger.to) {
      if (table.digest(row) !== keptDigest) extend(conflicts, till, seq);
      continue;
    } else {
      if (seq > ledger.to + 1) gaps.push({ till, from: ledger.to + 1, to: seq - 1 });
      ledger.to = seq;
    }
    keptDigest = table.digest(row);
    const uid = table.uid(row);
    if (uid !== undefined && !rowsOfCard.get(uid)?.push(row)) rowsOfCard.set(uid, [row]);
  }
  for (const { till, to } of ledgers) {
    const lastSeq = lastSeqOfTill.get(till) ?? to;
    if (lastSeq > to) gaps.push({ till, from: to + 1, to: lastSeq });
  }
  gaps.sort((a, b) => a.till - b.till || a.from - b.from);
  return merged;
}
