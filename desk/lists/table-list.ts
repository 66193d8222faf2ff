/** From the rows of a table to cards. */

import { fromSpreadsheetText } from "../files/spreadsheet.js";
import { quote } from "../wording.js";
import type { SiteCard } from "./card.js";
import { choiceOption, type ColumnChoice } from "./column-choice.js";
import { findColumns, type Columns, type FieldColumn } from "./columns.js";
import { DateReader } from "./date-cell.js";
import { checkSchedule } from "./door-columns.js";
import { evidentChoices } from "./headerless.js";
import type { Field } from "./headings.js";
import { ListBuilder } from "./list-builder.js";
import type { TableObserver } from "./observer.js";
import type { ListOptions } from "./options.js";
import { BadValue, type Report } from "./report.js";
import { RowUids } from "./row-uids.js";
import { holdsAny, readDisabled, readEnabled, readFlag, saysBarred } from "./state-cell.js";
import { cellsIn, columnName, type Row, type Table } from "./table.js";

const RESTRICTING_FIELDS: Field[] = ["disabled", "schedule", "from", "until"];

export function readTableList(
  whole: Table,
  chosen: ColumnChoice[],
  options: ListOptions,
  report: Report,
  observer?: TableObserver,
): { cards: SiteCard[]; doorColumns?: string[] } {
  const table = observer?.table(whole) ?? whole;
  const choices = table.headerless ? [...chosen, ...evidentChoices(table, chosen)] : chosen;
  const columns = findColumns(table, choices, options, report, observer);
  const uids = new RowUids(table, columns.uids, report, observer !== undefined);
  const reader = new RowReader(table, columns, options, report);
  const builder = new ListBuilder(report);
  for (const row of table.rows) {
    report.check(row.place, () => {
      reader.checkWidth(row);
      const found = uids.read(row);
      if (found.length === 0 && !observer) return;
      const holder = found.length > 0 ? reader.read(row) : reader.readIfSound(row);
      if (!holder) return;
      for (const uid of found) builder.add({ uid, ...holder }, row.place);
      observer?.row(row, holder, found);
    });
  }
  uids.checkSomeUsable(observer?.mayHaveNoCards);
  report.throwIfBad("row", "rows");
  const doorColumns = columns.doors.named;
  return { cards: builder.cards, ...(doorColumns && { doorColumns }) };
}

type Holder = Omit<SiteCard, "uid">;

/** Holds what the file as a whole says about how to read each row. */
class RowReader {
  readonly #header: Row;
  readonly #isSheet: boolean;
  readonly #columns: Columns;
  readonly #dates: DateReader;
  readonly #schedules: string[] | undefined;
  readonly #report: Report;

  constructor(table: Table, columns: Columns, options: ListOptions, report: Report) {
    this.#header = table.header;
    this.#isSheet = table.isSheet ?? false;
    this.#schedules = options.schedules;
    this.#report = report;
    this.#columns = columns;
    const dates = [...this.#columnsOf("from"), ...this.#columnsOf("until")].flatMap(({ at }) =>
      cellsIn(table, at),
    );
    this.#dates = new DateReader(dates, options.dateFormat, report);
  }

  read(row: Row): Holder {
    const holder: Holder = {
      name: this.#name(row),
      enabled: this.#enabled(row),
      schedule: this.#schedule(row) || undefined,
      from: this.#datesOf(row, "from").at(-1),
      until: this.#datesOf(row, "until").at(0),
      unbound: this.#states(row, "unbound", readFlag).includes(true) || undefined,
      doors: this.#columns.doors.read(row),
    } satisfies Record<keyof Holder, unknown>;
    if (holder.enabled) this.#checkRemarks(row);
    // Drop undefined fields: in a merge they would overwrite the listed card's limits.
    return Object.fromEntries(Object.entries(holder).filter(([, value]) => value !== undefined)) as Holder;
  }

  /** For a row without a card, whose faults let nobody in. */
  readIfSound(row: Row): Holder | undefined {
    try {
      return this.read(row);
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      this.#report.warn(`${row.place}: skipped, as it has no card, and ${error.message}`, "skipped rows");
      return undefined;
    }
  }

  checkWidth({ place, cells }: Row): void {
    const extra = cells.slice(this.#header.cells.length).find((cell) => cell !== "");
    if (extra)
      throw new BadValue(
        `${quote(extra)} is beyond the last column; give it a heading, or put quotes around a cell that holds the delimiter`,
      );
    // People leave out trailing delimiters, but so does a file that was cut short.
    const isCut = ({ at, field }: FieldColumn): boolean =>
      at >= cells.length && RESTRICTING_FIELDS.includes(field);
    if (!this.#isSheet && this.#columns.fields.some(isCut))
      this.#report.warn(
        `${place}: has fewer cells than the header; the rest are taken as empty`,
        "short rows",
      );
  }

  #name(row: Row): string {
    const [given, whole, family] = (["givenName", "name", "familyName"] as const).map((field) =>
      this.#text(row, field),
    );
    // Beside a column of first names, "name" may be the surname alone.
    const parts = whole
      ? [whole.includes(given) ? "" : given, whole, whole.includes(family) ? "" : family]
      : [given, family];
    return parts.filter(Boolean).join(" ");
  }

  #enabled(row: Row): boolean {
    const enabled = !this.#states(row, "enabled", readEnabled).includes(false);
    return !this.#states(row, "disabled", readDisabled).includes(true) && enabled;
  }

  #schedule(row: Row): string {
    const schedule = this.#text(row, "schedule");
    if (schedule) checkSchedule(schedule, this.#schedules);
    return schedule;
  }

  /** A note that says "lost" may be all that marks a card as barred. */
  #checkRemarks({ cells }: Row): void {
    const at = this.#columns.ignored.find((it) => saysBarred(cells[it] ?? ""));
    if (at === undefined) return;
    throw new BadValue(
      `${columnName(this.#header, at)} says ${quote(cells[at])}, but the card would work; write no in a column named enabled, clear the cell, or give ${choiceOption(this.#header.cells, at, `disabled:${cells[at]}`)}`,
    );
  }

  #states(row: Row, field: Field, read: (heading: string, cell: string) => boolean): boolean[] {
    return this.#columnsOf(field).map(({ at, values }) => {
      const [heading, cell] = [this.#header.cells[at], (row.cells[at] ?? "").trim()];
      return values ? holdsAny(heading, cell, values) : read(heading || `${at + 1}`, cell);
    });
  }

  /** In ascending order. */
  #datesOf(row: Row, bound: "from" | "until"): string[] {
    return this.#columnsOf(bound)
      .flatMap(({ at }) => this.#dates.read(bound, row.cells[at] ?? "", row.place) ?? [])
      .sort();
  }

  #text(row: Row, field: Field): string {
    const [column] = this.#columnsOf(field);
    const cell = (column && row.cells[column.at]) ?? "";
    const unguarded = fromSpreadsheetText(cell);
    // Keep outer spaces only if an apostrophe protects them.
    return unguarded === cell ? cell.trim() : unguarded;
  }

  #columnsOf(field: Field): FieldColumn[] {
    return this.#columns.fields.filter((it) => it.field === field);
  }
}
