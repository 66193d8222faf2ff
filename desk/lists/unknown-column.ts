/** Whether a column that Wicket does not know can be ignored without letting in the wrong person. */

import { choiceOption } from "./column-choice.js";
import { isDateLike, isFlag, kindOfValues } from "./column-values.js";
import { looksBarring, looksRestricting, namesDoors } from "./headings.js";
import { isNote, isOrdinary, namesPlace } from "./ordinary-headings.js";
import { CardListError } from "./report.js";
import { itemsOf, yesOrNo } from "./state-cell.js";
import { cellsIn, columnName, type Table } from "./table.js";
import { isHexWithLetter } from "./uid-cell.js";

const MAX_SHOWN = 6;

interface DoorFacts {
  /** The list is read for a site, so a column can be the right to a door. */
  atSite: boolean;
  hasDoorColumns: boolean;
}

/** Throws unless every one of `unknown` is harmless. The error has the options for all that are not. */
export function checkUnknownColumns(
  table: Table,
  unknown: number[],
  { atSite, hasDoorColumns }: DoorFacts,
): void {
  const { header } = table;
  const causes = new Map(unknown.map((at) => [at, whyDoubtful(table, at)]));
  // In a column for each door, one may well be the same for everybody.
  const doors = unknown.filter((at) => mayBeDoor(table, at));
  const admitsNobody = (at: number): boolean => !cellsIn(table, at).some((it) => yesOrNo(it) ?? it !== "");
  const isByDoor =
    doors.length > 1
      ? hasDoorColumns || doors.some((at) => causes.get(at)) || doors.every(admitsNobody)
      : hasDoorColumns && doors.length > 0;
  if (isByDoor) for (const at of doors) causes.set(at, causes.get(at) ?? "may be the right to a door");

  const doubts = [...causes].flatMap(([at, cause]) => (cause ? [{ at, cause }] : []));
  if (doubts.length === 0) return;
  const shown = doubts
    .slice(0, MAX_SHOWN)
    .map(
      ({ at, cause }) => `${columnName(header, at)} is not known, but ${cause}: give ${remedies(table, at)}`,
    );
  if (doubts.length > MAX_SHOWN) shown.push(`${doubts.length - MAX_SHOWN} more columns need a decision`);
  if (isByDoor || doubts.some(({ at }) => namesDoors(header.cells[at])))
    shown.push(
      atSite
        ? doorAdvice(table, doors[0] ?? doubts[0].at)
        : "for rights by door, import the file in the site's folder",
    );
  if (!table.headerless) shown.push('a heading that begins with "note" is always ignored');
  throw new CardListError(`${header.place}: ${shown.join("; ")}`);
}

function doorAdvice(table: Table, at: number): string {
  const option = choiceOption(table.header.cells, at, mayBeDoor(table, at) ? "door:NAME" : "doors");
  return `for rights by door, head each column with a door's name in site.json, or give ${option}`;
}

function whyDoubtful(table: Table, at: number): string | undefined {
  const heading = table.header.cells[at];
  if (isNote(heading)) return undefined;
  if (table.headerless || looksRestricting(heading)) return "may restrict access";
  if (isOrdinary(heading)) return undefined;
  if (namesPlace(heading) && !mayBeDoor(table, at)) return undefined;
  const cells = cellsIn(table, at);
  const kind = kindOfValues(cells);
  if (kind) return `holds ${kind} that differ between rows`;
  const barsSomeone = looksBarring(heading) && cells.some((it) => it !== "" && yesOrNo(it) !== false);
  return barsSomeone ? "may restrict access" : undefined;
}

function mayBeDoor(table: Table, at: number): boolean {
  const heading = table.header.cells[at];
  if (isOrdinary(heading) || looksBarring(heading)) return false;
  const values = new Set(cellsIn(table, at).filter(Boolean));
  return values.size <= 2 && [...values].every(isFlag);
}

function remedies(table: Table, at: number): string {
  const options = [...meaningsFor(table, at), "ignore"].map((it) => choiceOption(table.header.cells, at, it));
  return options.join(" or ");
}

function meaningsFor(table: Table, at: number): string[] {
  const heading = table.header.cells[at];
  const cells = cellsIn(table, at);
  const filled = cells.filter(Boolean);
  if (table.headerless && filled.every(isHexWithLetter)) return ["uid"];
  if (isDateLike(filled[0]) || kindOfValues(cells) === "dates")
    return looksBarring(heading) ? ["until"] : ["until", "from"];
  const senses = looksBarring(heading) ? ["disabled"] : ["enabled", "disabled"];
  if (filled.every((it) => yesOrNo(it) !== undefined)) {
    // An empty cell is refused under a plain "enabled", so name the word for yes.
    const yes = filled.length < cells.length && filled.find((it) => yesOrNo(it));
    return senses.map((it) => (it === "enabled" && yes ? `enabled:${yes}` : it));
  }
  if (namesDoors(heading)) return [`enabled:${itemsOf(heading, filled[0]).at(-1)}`];
  const mapped = senses.map((it) => `${it}:${filled[0].includes(",") ? "VALUE" : filled[0]}`);
  return table.headerless ? ["name", ...mapped] : mapped;
}
