/** Which columns of a table hold UIDs, by their headings and by their values. */

import { choiceOption, type ColumnChoice } from "./column-choice.js";
import { fieldOf, isFacilityHeading, isNameField, uidHeading, type UidStyle } from "./headings.js";
import type { UidFormat } from "./options.js";
import { isOrdinary } from "./ordinary-headings.js";
import { CardListError } from "./report.js";
import { cellsIn, columnName, rivalColumns, type Table } from "./table.js";
import { isHexWithLetter, isSameUid, isUnmistakableUid, styleOf } from "./uid-cell.js";
import { areCardNumbers, WIEGAND_REMEDY } from "./wiegand.js";
import { fold } from "./words.js";

export interface UidColumn {
  at: number;
  style: UidStyle;
}

/** `uidHeading`'s certainty for a heading such as "id", and for one such as "uid". */
const [VAGUE, CERTAIN] = [1, 3];
/** A column of cards that have been replaced is never advised. */
const FORMER = /^(old|alte?|ancien)|lost|stolen|previous|former|replaced|revoked|blocked|verlor|perdu/;

/** With `ofPeople`, a table of names may have none. */
export function findUidColumns(
  table: Table,
  choices: Map<number, ColumnChoice>,
  format: UidFormat | undefined,
  ofPeople: boolean,
): UidColumn[] {
  const wanted = format && styleOf(format);
  const headings = table.header.cells.map((cell, at) => ({ at, ...uidHeading(cell) }));
  const free = headings.filter(({ at }) => !choices.has(at));
  const chosen = headings.filter(({ at }) => choices.get(at)?.meaning === "uid");
  const likeliest = chosen.length > 0 ? chosen : likeliestOf(free);
  const others = free.map(({ at }) => at).filter((at) => !likeliest.some((it) => it.at === at));
  if (likeliest.length === 0) {
    const hasNames = table.header.cells.some((cell, at) =>
      isNameField(choices.get(at)?.meaning ?? fieldOf(cell)),
    );
    if (ofPeople && hasNames && !others.some((at) => holdsUids(table, at))) return [];
    throw noUidColumn(table, others);
  }

  const fitting = likeliest.filter(
    ({ base, reversed }) =>
      !wanted || ((base ?? wanted.base) === wanted.base && (!reversed || wanted.reversed)),
  );
  const contrary = likeliest.find((it) => !fitting.includes(it));
  if (contrary && (fitting.length === 0 || chosen.length > 0))
    throw new CardListError(
      `${table.header.place}: ${columnName(table.header, contrary.at)} contradicts <uidFormat> ${format}; rename the column or drop the option`,
    );
  const columns = fitting.map((it) => ({ at: it.at, style: wanted ?? it }));
  checkNoFacility(table, columns[0].at);
  if (chosen.length > 0) return columns;

  const byOrdinal = new Map<number | undefined, number>();
  for (const { at, ordinal } of fitting) {
    const earlier = byOrdinal.get(ordinal);
    if (earlier !== undefined) throw rivalColumns(table.header, earlier, at);
    byOrdinal.set(ordinal, at);
  }
  checkValues(table, columns, fitting[0].certainty, others);
  return columns;
}

/** "fob 2" counts beside "fob" or "fob 1", but "tag 2" beside "card" is something else. */
function likeliestOf<T extends ReturnType<typeof uidHeading>>(headings: T[]): T[] {
  const rank = (it: T): number => it.certainty && it.certainty + (it.ordinal ? 0 : 0.5);
  const highest = headings.reduce((max, it) => Math.max(max, rank(it)), 0);
  const first = headings.find((it) => highest > 0 && rank(it) === highest);
  if (!first) return [];
  return headings.filter((it) => (it.ordinal ? it.noun === first.noun : rank(it) === highest));
}

/** Digits under "ID" or "card number" may be member numbers, which some format would turn into wrong UIDs. */
function checkValues(table: Table, columns: UidColumn[], certainty: number, others: number[]): void {
  const { header } = table;
  const cells = columns.flatMap(({ at }) => cellsIn(table, at));
  const [{ at, style }] = columns;
  if (cells.some(isUnmistakableUid) || (style.base && certainty === CERTAIN)) return;
  const better = others.find((it) => holdsUids(table, it));
  if (better !== undefined) {
    if (style.base && cellsIn(table, better).some((hex, row) => isSameUid(cells[row], style, hex))) return;
    throw new CardListError(
      `${header.place}: the UIDs seem to be in ${columnName(header, better)}, not in ${columnName(header, at)}; give ${choiceOption(header.cells, better, "uid")}`,
    );
  }
  if (certainty === VAGUE && !style.base && cells.some((it) => /^\d+$/.test(it)))
    throw new CardListError(
      `${header.place}: ${columnName(header, at)} may hold member numbers, not UIDs; read a card to see which column has its UID, and give <column> HEADING=uid`,
    );
}

function holdsUids(table: Table, at: number): boolean {
  const heading = table.header.cells[at];
  if (isOrdinary(heading) || fieldOf(heading) || FORMER.test(fold(heading))) return false;
  const filled = cellsIn(table, at).filter(Boolean);
  return filled.length > 0 && 2 * filled.filter(isHexWithLetter).length >= filled.length;
}

function checkNoFacility(table: Table, uid: number): void {
  const { header } = table;
  const facility = header.cells.findIndex(isFacilityHeading);
  if (facility < 0 || !areCardNumbers(cellsIn(table, uid))) return;
  const better = header.cells.findIndex((_, at) => holdsUids(table, at));
  const remedy = better >= 0 ? `give ${choiceOption(header.cells, better, "uid")}` : WIEGAND_REMEDY;
  throw new CardListError(
    `${header.place}: ${columnName(header, facility)} and ${columnName(header, uid)} are a 26-bit Wiegand number, which holds only three of a UID's four bytes; ${remedy}`,
  );
}

function noUidColumn(table: Table, candidates: number[]): CardListError {
  const { header } = table;
  const at = candidates.find((it) => holdsUids(table, it));
  const remedy =
    at === undefined
      ? "name it with <column> HEADING=uid"
      : `for ${columnName(header, at)}, give ${choiceOption(header.cells, at, "uid")}`;
  return new CardListError(`${header.place}: no header names a UID column; ${remedy}`);
}
