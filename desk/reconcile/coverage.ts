/** What the merged ledgers cover and lack, as the report gives it. */

import { idFromDigest } from "../ledger/identity.js";
import type { EntryTable } from "./entries.js";
import { type Ledger, type Merged, rowAt } from "./merge.js";
import type { Report, SeqRange } from "./report.js";

export interface Coverage extends Pick<Report, "ledgers" | "forks" | "gaps" | "conflicts"> {
  /** By UID. Each card's rows are in the order of ledger, then number. */
  rowsOfCard: Map<number, number[]>;
  /** The tills whose first records were not given, so that their cards bring balances forward. */
  lateTills: Set<number>;
  /** For each gap and conflict, the digest of a record at its edge. It tells them from another ledger's. */
  edges: Map<object, number>;
}

interface Described {
  ledger: Ledger;
  rows: number[];
  id: string;
  firstTime: number | undefined;
}

function describe(table: EntryTable, ledger: Ledger): Described {
  const { pieces } = ledger;
  // Most ledgers are of one piece, whose copy would take megabytes.
  const rows = pieces.length === 1 ? pieces[0].rows : pieces.flatMap((piece) => piece.rows);
  const named = rows.find((row) => table.role(row) === "intent") ?? rows[0];
  const timed = rows.find((row) => table.time(row) !== undefined);
  // A branch's exports give the id of the ledger that it was copied from.
  const id = (!ledger.parent && ledger.ledgerId) || idFromDigest(table.digest(named));
  return { ledger, rows, id, firstTime: timed === undefined ? undefined : table.time(timed) };
}

export function coverageOf(table: EntryTable, { ledgers, repeated }: Merged): Coverage {
  // prettier-ignore
  const coverage: Coverage = {
    ledgers: [], forks: [], gaps: [], conflicts: [], rowsOfCard: new Map(), lateTills: new Set(), edges: new Map(),
  };
  const { gaps, conflicts, rowsOfCard, edges } = coverage;
  const described = ledgers.map((it) => describe(table, it));
  const roots = described
    .filter(({ ledger }) => !ledger.parent)
    .sort((a, b) => table.till(a.rows[0]) - table.till(b.rows[0]) || (a.firstTime ?? 0) - (b.firstTime ?? 0));
  const withBranches = (trunk: Described): Described[] => [
    trunk,
    ...described.filter(({ ledger }) => ledger.parent === trunk.ledger).flatMap(withBranches),
  ];
  const all = roots.flatMap(withBranches);
  const firstTimeOfTill = new Map<number, number>();

  for (const [index, { ledger, rows, id, firstTime }] of all.entries()) {
    const note = (list: SeqRange[], edge: number, from: number, to: number): void => {
      const range = { till: table.till(edge), from, to, ledger: id };
      list.push(range);
      edges.set(range, table.digest(edge));
    };
    const [firstTill, { parent, firstSeq }] = [table.till(rows[0]), ledger];
    if (parent) {
      const forkOf = all.find((it) => it.ledger === parent)?.id as string;
      coverage.forks.push({ till: firstTill, seq: firstSeq, ledger: id, forkOf });
    } else if (firstSeq > 1) {
      // The books may begin late for a till's first board, and not for one that came after it.
      if ((firstTime ?? 0) > (firstTimeOfTill.get(firstTill) ?? Infinity))
        note(gaps, rows[0], 1, firstSeq - 1);
      else coverage.lateTills.add(firstTill);
    }
    if (!firstTimeOfTill.has(firstTill)) firstTimeOfTill.set(firstTill, firstTime ?? Infinity);

    const rangeOfTill = new Map<number, SeqRange>();
    let previous: number | undefined;
    for (const row of rows) {
      const [till, seq, uid] = [table.till(row), table.seq(row), table.uid(row)];
      if (previous !== undefined && seq > table.seq(previous) + 1)
        note(gaps, previous, table.seq(previous) + 1, seq - 1);
      previous = row;
      const range = rangeOfTill.get(till);
      if (range) range.to = seq;
      else rangeOfTill.set(till, { till, from: seq, to: seq, ledger: id });
      table.setLedger(row, index);
      if (uid !== undefined && !repeated.has(row) && !rowsOfCard.get(uid)?.push(row))
        rowsOfCard.set(uid, [row]);
    }
    coverage.ledgers.push(...rangeOfTill.values());
    if (ledger.reachedSeq > ledger.lastSeq)
      note(gaps, previous as number, ledger.lastSeq + 1, ledger.reachedSeq);
    for (const seq of [...ledger.edited].sort((a, b) => a - b)) {
      if (ledger.edited.has(seq - 1)) conflicts[conflicts.length - 1].to = seq;
      else note(conflicts, rowAt(ledger, seq) as number, seq, seq);
    }
  }
  table.branches = all.map(({ ledger }) => ledger);
  coverage.ledgers.sort((a, b) => a.till - b.till);
  for (const list of [gaps, conflicts]) list.sort((a, b) => a.till - b.till || a.from - b.from);
  return coverage;
}
