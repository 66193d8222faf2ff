/** From the rows of a table to cards. */

import { formatUid, whyUnsupported } from "../../src/mifare/uid.js";
import type { CardField } from "../../src/model/cards.js";
import { fromSpreadsheetText } from "../files/spreadsheet.js";
import { quote } from "../wording.js";
import type { ListedCard } from "./card.js";
import { columnName, findColumns, type Columns } from "./columns.js";
import { DateReader } from "./date-cell.js";
import type { Field, UidStyle } from "./headings.js";
import { ListBuilder } from "./list-builder.js";
import type { ListOptions } from "./options.js";
import { BadValue, type Report } from "./report.js";
import { readDisabled, readEnabled, readFlag, saysBarred } from "./state-cell.js";
import { readTable, type Row } from "./table.js";
import { inferBase, isUnmistakableUid, readUid, warnIfThreeBytes } from "./uid-cell.js";

const RESTRICTING_FIELDS: Field[] = ["disabled", "schedule", "from", "until"];

export function readCsvList(text: string, options: ListOptions, report: Report): ListedCard[] {
  const { header, rows } = readTable(text, report);
  const reader = new RowReader(header, rows, options, report);
  const builder = new ListBuilder(report);
  for (const row of rows) report.check(row.place, () => builder.add(reader.read(row), row.place));
  report.throwIfBad("row", "rows");
  return builder.cards;
}

/** Holds what the file as a whole says about how to read each row. */
class RowReader {
  readonly #header: Row;
  readonly #columns: Columns;
  readonly #uidStyle: UidStyle;
  readonly #dates: DateReader;
  readonly #schedules: string[] | undefined;
  readonly #report: Report;

  constructor(header: Row, rows: Row[], options: ListOptions, report: Report) {
    this.#header = header;
    this.#schedules = options.schedules;
    this.#report = report;
    this.#columns = findColumns(header, rows, options.uidFormat, report);

    const { uid, uidStyle } = this.#columns;
    const uids = rows.map((row) => row.cells[uid] ?? "");
    this.#uidStyle = { ...uidStyle, base: uidStyle.base ?? inferBase(uids, isUnmistakableUid, report) };
    warnIfThreeBytes(uids, uidStyle, report);
    const dates = rows.flatMap((row) => [this.#cell(row, "from"), this.#cell(row, "until")]);
    this.#dates = new DateReader(dates, options.dateFormat, report);
  }

  read(row: Row): ListedCard {
    this.#checkWidth(row);
    const card: ListedCard = {
      uid: this.#uid(row),
      name: this.#name(row),
      enabled: this.#enabled(row),
      schedule: this.#schedule(row) || undefined,
      from: this.#dates.read("from", this.#cell(row, "from")),
      until: this.#dates.read("until", this.#cell(row, "until")),
      unbound: this.#state(row, "unbound", readFlag) || undefined,
    } satisfies Record<CardField, unknown>;
    if (card.enabled) this.#checkRemarks(row);
    // Drop undefined fields: in a merge they would overwrite the listed card's limits.
    return Object.fromEntries(Object.entries(card).filter(([, value]) => value !== undefined)) as ListedCard;
  }

  #checkWidth({ place, cells }: Row): void {
    const extra = cells.slice(this.#header.cells.length).find((cell) => cell !== "");
    if (extra)
      throw new BadValue(
        `${quote(extra)} is beyond the last column; give it a heading, or put quotes around a cell that holds the delimiter`,
      );
    // People leave out trailing delimiters, but so does a file that was cut short.
    if (RESTRICTING_FIELDS.some((field) => (this.#columns.fields[field] ?? -1) >= cells.length))
      this.#report.warn(
        `${place}: has fewer cells than the header; the rest are taken as empty`,
        "short rows",
      );
  }

  #uid(row: Row): string {
    const uid = readUid(row.cells[this.#columns.uid] ?? "", this.#uidStyle);
    const reason = whyUnsupported(uid);
    if (reason)
      throw new BadValue(
        `UID ${formatUid(uid)} cannot be listed: ${reason}; give the holder another card, or check <uidFormat>`,
      );
    return formatUid(uid);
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
    const enabled = this.#state(row, "enabled", readEnabled) ?? true;
    return !this.#state(row, "disabled", readDisabled) && enabled;
  }

  #schedule(row: Row): string {
    const schedule = this.#text(row, "schedule");
    if (!schedule || !this.#schedules || this.#schedules.includes(schedule)) return schedule;
    const known = this.#schedules.length > 0 ? `use ${this.#schedules.map(quote).join(" or ")}, or ` : "";
    throw new BadValue(`schedule ${quote(schedule)} does not exist; ${known}define it first`);
  }

  /** A note that says "lost" may be all that marks a card as barred. */
  #checkRemarks({ cells }: Row): void {
    const at = this.#columns.ignored.find((it) => saysBarred(cells[it] ?? ""));
    if (at === undefined) return;
    throw new BadValue(
      `${columnName(this.#header, at)} says ${quote(cells[at])}, but the card would work; write no in a column named enabled, or clear the cell`,
    );
  }

  #state(row: Row, field: Field, read: (heading: string, cell: string) => boolean): boolean | undefined {
    const at = this.#columns.fields[field];
    return at === undefined ? undefined : read(this.#header.cells[at], this.#cell(row, field).trim());
  }

  #text(row: Row, field: Field): string {
    const cell = this.#cell(row, field);
    const unguarded = fromSpreadsheetText(cell);
    // Keep outer spaces only if an apostrophe protects them.
    return unguarded === cell ? cell.trim() : unguarded;
  }

  #cell(row: Row, field: Field): string {
    const at = this.#columns.fields[field];
    return at === undefined ? "" : (row.cells[at] ?? "");
  }
}
