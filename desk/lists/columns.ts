/** Which column of a table holds what. */

import { quote } from "../wording.js";
import { choiceOption, type ColumnChoice, placeChoices } from "./column-choice.js";
import { DoorColumns } from "./door-columns.js";
import { fieldOf, type Field } from "./headings.js";
import { MAX_TABLE_CELLS } from "./limits.js";
import type { ListOptions } from "./options.js";
import { CardListError, type Report } from "./report.js";
import { holdsAny } from "./state-cell.js";
import { cellsIn, columnName, rivalColumns, type Table } from "./table.js";
import { findUidColumns, type UidColumn } from "./uid-columns.js";
import { checkUnknownColumns } from "./unknown-column.js";

export interface FieldColumn {
  at: number;
  field: Field;
  /** See `ColumnChoice`. */
  values?: string[];
}

export interface Columns {
  uids: UidColumn[];
  fields: FieldColumn[];
  doors: DoorColumns;
  /** Columns that hold data but are not imported, and that the user has not decided on. */
  ignored: number[];
}

/** A chosen column of these kinds applies beside the known one, so a choice never lifts a limit. */
const CUMULATIVE: Field[] = ["enabled", "disabled", "from", "until"];

export function findColumns(
  table: Table,
  chosen: ColumnChoice[],
  options: ListOptions,
  report: Report,
  observer?: { columns(found: Columns): void },
): Columns {
  const { header, rows } = table;
  if (header.cells.length * rows.length > MAX_TABLE_CELLS)
    throw new CardListError(`the table has more than ${MAX_TABLE_CELLS} cells; delete unused columns`);
  const choices = placeChoices(chosen, header.cells);
  const uids = findUidColumns(table, choices, options.uidFormat, !!observer);
  const filled = new Set<number>();
  for (const { cells } of rows) cells.forEach((cell, at) => cell.trim() !== "" && filled.add(at));

  const columns: Columns = { uids, fields: [], doors: new DoorColumns(table, options), ignored: [] };
  const firstOf = new Map<Field, number>();
  for (const [at, heading] of header.cells.entries()) {
    const { meaning = fieldOf(heading), values } = choices.get(at) ?? {};
    if (meaning === "uid" || meaning === "ignore" || uids.some((it) => it.at === at)) continue;
    if (!meaning || meaning === "doors" || meaning === "door") {
      if (!columns.doors.take(at, choices.get(at)) && filled.has(at)) columns.ignored.push(at);
      continue;
    }
    if (!choices.has(at) || !CUMULATIVE.includes(meaning)) {
      const earlier = firstOf.get(meaning);
      if (earlier !== undefined) throw rivalColumns(header, earlier, at);
      firstOf.set(meaning, at);
    }
    if (values) checkValuesOccur(table, at, values);
    columns.fields.push({ at, field: meaning, values });
  }

  observer?.columns(columns);
  checkUnknownColumns(table, columns.ignored, {
    atSite: !!options.doors,
    hasDoorColumns: !!columns.doors.named,
  });
  for (const at of columns.ignored)
    report.warn(`${columnName(header, at)} is not known and is ignored`, "unknown columns");
  return columns;
}

/** A mistyped value after "disabled:" would bar nobody. */
function checkValuesOccur(table: Table, at: number, values: string[]): void {
  const { header } = table;
  const cells = [...new Set(cellsIn(table, at))];
  const absent = values.find((value) => !cells.some((cell) => holdsAny(header.cells[at], cell, [value])));
  if (absent === undefined) return;
  throw new CardListError(
    `no cell of ${columnName(header, at)} says ${quote(absent)}; correct <column>, or give ${choiceOption(header.cells, at, "ignore")}`,
  );
}
