/** A list with no header, as a reader or a script writes it. */

import type { ColumnChoice } from "./column-choice.js";
import { isDateLike, kindOfValues } from "./column-values.js";
import { isStateWord } from "./state-cell.js";
import type { Table } from "./table.js";
import { isHexWithLetter } from "./uid-cell.js";

/** What is evident without headings: the only column, or one of hex UIDs with at most a column of names. */
export function evidentChoices({ header, rows }: Table, chosen: ColumnChoice[]): ColumnChoice[] {
  const columns = header.cells
    .map((_, at) => ({ column: `${at + 1}`, cells: rows.map((row) => row.cells[at] ?? "") }))
    .filter(({ cells }) => cells.some(Boolean));
  const free = columns.filter(({ column }) => !chosen.some((it) => Number(it.column) === Number(column)));
  const evident: ColumnChoice[] = [];
  const uids = free.filter(({ cells }) => columns.length === 1 || cells.some(isHexWithLetter));
  if (uids.length === 1 && !chosen.some(({ meaning }) => meaning === "uid"))
    evident.push({ column: uids[0].column, meaning: "uid" });
  const names = free.find((it) => !uids.includes(it));
  if (columns.length === 2 && names && areNames(names.cells))
    evident.push({ column: names.column, meaning: "name" });
  return evident;
}

function areNames(cells: string[]): boolean {
  const isName = (cell: string): boolean => /\p{L}{2}/u.test(cell) && !isStateWord(cell) && !isDateLike(cell);
  return cells.filter(Boolean).every(isName) && !kindOfValues(cells);
}
