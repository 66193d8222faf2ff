/** From an .xlsx workbook to the cells of one sheet, as text. */

import { createRequire } from "node:module";
import type * as SheetJs from "@e965/xlsx";
import { quote } from "../wording.js";
import { MAX_LIST_ROWS, MAX_WORKBOOK_CELLS } from "./limits.js";
import { pastable } from "./options.js";
import { CardListError, type Report } from "./report.js";
import { repackWorkbook } from "./workbook-archive.js";

type Library = typeof SheetJs;

const ZIP_START = Buffer.from("504b0304", "hex");

export function isZip(bytes: Uint8Array): boolean {
  return ZIP_START.equals(bytes.subarray(0, ZIP_START.length));
}

export function readSheet(bytes: Uint8Array, name: string | undefined, report: Report): string[][] {
  // Loaded only now, as it is large. `require` keeps the reading of lists synchronous.
  const xlsx = createRequire(import.meta.url)("@e965/xlsx") as Library;
  const book = openWorkbook(xlsx, bytes);
  const date1904 = book.Workbook?.WBProps?.date1904 ?? false;
  const sheet = book.Sheets[chooseSheet(book, name, report)];
  return recordsOf(xlsx, sheet, (cell) => cellText(xlsx, cell, date1904));
}

function openWorkbook(xlsx: Library, bytes: Uint8Array): SheetJs.WorkBook {
  try {
    const book = xlsx.read(repackWorkbook(bytes), {
      type: "array",
      cellNF: true,
      cellHTML: false,
      sheetStubs: true,
    });
    // The library silently leaves out a sheet that it cannot read.
    if (book.SheetNames.some((name) => !book.Sheets[name])) throw new RangeError("a sheet is damaged");
    return book;
  } catch (error) {
    if (error instanceof CardListError) throw error;
    throw new CardListError('the workbook is damaged or cut short; copy it again, or save it as "CSV UTF-8"');
  }
}

/** A second sheet may be the list of those who have left, so the choice is never made silently. */
function chooseSheet(book: SheetJs.WorkBook, wanted: string | undefined, report: Report): string {
  const filled = book.SheetNames.filter((name) => cellsOf(book.Sheets[name]).length > 0);
  if (filled.length === 0) throw new CardListError("the workbook is empty; save or export the list again");
  const choices = filled.slice(0, 10).map((name) => `<sheet> ${pastable(name) ?? quote(name)}`);
  if (wanted === undefined && filled.length > 1)
    throw new CardListError(`the workbook has ${filled.length} sheets; give ${choices.join(" or ")}`);
  const chosen = filled.find((name) => wanted === undefined || name.toLowerCase() === wanted.toLowerCase());
  if (chosen === undefined)
    throw new CardListError(
      `no sheet with cells is named ${quote(wanted ?? "")}; give ${choices.join(" or ")}`,
    );
  for (const name of filled) if (name !== chosen) report.warn(`sheet ${quote(name)} is not read`, "sheets");
  return chosen;
}

function cellsOf(sheet: SheetJs.WorkSheet): [address: string, cell: SheetJs.CellObject][] {
  return Object.entries(sheet).filter(
    ([key, cell]) => !key.startsWith("!") && (cell.f !== undefined || (cell.t !== "z" && cell.v !== "")),
  );
}

function recordsOf(
  { utils }: Library,
  sheet: SheetJs.WorkSheet,
  textOf: (cell: SheetJs.CellObject) => string,
): string[][] {
  const records: string[][] = [];
  let size = 0;
  const put = (row: number, column: number, text: string): void => {
    size += Math.max(1, column + 1 - (records[row]?.length ?? 0));
    if (!(row >= 0 && row < MAX_LIST_ROWS && column >= 0 && size <= MAX_WORKBOOK_CELLS))
      throw new CardListError(
        `the sheet has more than ${MAX_LIST_ROWS} rows or ${MAX_WORKBOOK_CELLS} cells; delete what is not part of the list`,
      );
    (records[row] ??= [])[column] = text;
  };
  for (const [address, cell] of cellsOf(sheet)) {
    const { r, c } = utils.decode_cell(address);
    put(r, c, textOf(cell));
  }
  // A "blocked" that is merged down three rows is stored only in the first.
  for (const { s: start, e: end } of sheet["!merges"] ?? []) {
    const text = records[start.r]?.[start.c];
    if (text)
      for (let row = start.r + 1; row <= Math.min(end.r, records.length - 1); row++) put(row, start.c, text);
  }
  return Array.from(records, (cells = []) => Array.from(cells, (text = "") => text));
}

function cellText({ SSF }: Library, cell: SheetJs.CellObject, date1904: boolean): string {
  // Neither may pass for an empty cell, which would mean "no limit".
  if (cell.t === "e") return cell.w ?? "#ERROR";
  if (cell.t === "z" || cell.v === undefined) return "#UNCALCULATED";
  if (typeof cell.v !== "number") return String(cell.v).trim();

  const date = cell.z && SSF.is_date(cell.z) && SSF.parse_date_code(cell.v, { date1904 });
  if (date) {
    const [month, day, hour, minute] = [date.m, date.d, date.H, date.M].map((it) => `${it}`.padStart(2, "0"));
    return `${date.y}-${month}-${day}${date.H || date.M ? ` ${hour}:${minute}` : ""}`;
  }
  // Keep the zeros that a format adds, and the exponent that shows a UID such as 1234E004 to have become a number.
  const shown = cell.z === "General" ? "" : (cell.w ?? "");
  return /E[+-]\d/.test(shown) || (/^\d+$/.test(shown) && Number(shown) === cell.v) ? shown : String(cell.v);
}
