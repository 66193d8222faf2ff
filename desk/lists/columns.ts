/** Which column of a table holds what. */

import { quote } from "../wording.js";
import { fieldOf, looksRestricting, uidHeading, type Field, type UidStyle } from "./headings.js";
import type { UidFormat } from "./options.js";
import { CardListError, type Report } from "./report.js";
import type { Row } from "./table.js";
import { styleOf } from "./uid-cell.js";

export interface Columns {
  uid: number;
  uidStyle: UidStyle;
  fields: Partial<Record<Field, number>>;
  /** Columns that hold data but are not imported. */
  ignored: number[];
}

export function findColumns(
  header: Row,
  rows: Row[],
  format: UidFormat | undefined,
  report: Report,
): Columns {
  const { uid, uidStyle } = findUidColumn(header, format);
  const columns: Columns = { uid, uidStyle, fields: {}, ignored: [] };
  const filled = new Set<number>();
  for (const { cells } of rows) cells.forEach((cell, at) => cell !== "" && filled.add(at));

  for (const [at, heading] of header.cells.entries()) {
    if (at === uid) continue;
    const field = fieldOf(heading);
    if (field) {
      const earlier = columns.fields[field];
      if (earlier !== undefined) throw rivalColumns(header, earlier, at);
      columns.fields[field] = at;
    } else if (filled.has(at)) {
      if (looksRestricting(heading))
        throw new CardListError(
          `${header.place}: ${columnName(header, at)} is not known, but may restrict access; rename it to enabled, schedule, from or until, or begin its heading with "note" to ignore it`,
        );
      report.warn(`${columnName(header, at)} is not known and is ignored`, "unknown columns");
      columns.ignored.push(at);
    }
  }
  return columns;
}

export function columnName(header: Row, at: number): string {
  return header.cells[at] ? `column ${quote(header.cells[at])}` : `column ${at + 1} (no heading)`;
}

function findUidColumn(header: Row, format: UidFormat | undefined): Pick<Columns, "uid" | "uidStyle"> {
  const headings = header.cells.map((cell, at) => ({ at, ...uidHeading(cell) }));
  const highest = headings.reduce((max, it) => Math.max(max, it.certainty), 0);
  const likeliest = headings.filter((it) => it.certainty === highest);
  const wanted = format && styleOf(format);
  const [chosen, rival] = likeliest.filter(
    ({ base, reversed }) =>
      !wanted || ((base ?? wanted.base) === wanted.base && (!reversed || wanted.reversed)),
  );
  if (!chosen)
    throw new CardListError(
      `${header.place}: ${columnName(header, likeliest[0].at)} contradicts <uidFormat> ${format}; rename the column or drop the option`,
    );
  if (rival) throw rivalColumns(header, chosen.at, rival.at);
  return { uid: chosen.at, uidStyle: wanted ?? chosen };
}

function rivalColumns(header: Row, first: number, second: number): CardListError {
  return new CardListError(
    `${header.place}: ${columnName(header, first)} and ${columnName(header, second)} mean the same; delete one, or begin its heading with "note" to ignore it`,
  );
}
