/** From CSV text or a sheet to a header and rows, numbered as a spreadsheet shows them. */

import { CsvError, parse, type Options } from "csv-parse/sync";
import { quote } from "../wording.js";
import { choiceOption, type ColumnChoice } from "./column-choice.js";
import { findStart } from "./header-row.js";
import { MAX_HEADER_ROW, MAX_LINE_LENGTH, MAX_LIST_ROWS } from "./limits.js";
import { CardListError, type Report } from "./report.js";

export interface Row {
  /** Such as "row 7". */
  place: string;
  cells: string[];
}

export interface Table {
  header: Row;
  rows: Row[];
  /** The file has no header, so every heading is empty. */
  headerless?: boolean;
  /** A workbook stores no empty cells, so a short row is no sign of damage. */
  isSheet?: boolean;
}

const DELIMITERS = [",", ";", "\t", "|"];
/** Excel obeys this line and hides it, so it has no row number. */
const SEP_LINE = /^"?sep=([^"\r\n])"?[,;\t]*(?:\r\n?|\n|$)/i;
const DIALECT: Options = { record_delimiter: ["\r\n", "\n", "\r"], relax_column_count: true, trim: true };

/** With `ofPeople`, it needs no column of UIDs. */
export function readTable(text: string, choices: ColumnChoice[], report: Report, ofPeople = false): Table {
  const sepLine = SEP_LINE.exec(text);
  const body = withoutEmptyEnd(text.slice(sepLine?.[0].length));
  checkLineLengths(body);
  const delimiters = sepLine ? [sepLine[1]] : DELIMITERS;
  const readings = delimiters.map((delimiter) => firstRecords(body, delimiter));
  const start = findStart(readings, choices, ofPeople);
  const records = splitRecords(body, delimiters[start.reading]);
  if (records.length > MAX_LIST_ROWS)
    throw new CardListError(`the file has more than ${MAX_LIST_ROWS} rows; delete empty rows, or split it`);
  return tableFrom(records, start.header, report);
}

export function tableOfSheet(
  records: string[][],
  choices: ColumnChoice[],
  report: Report,
  ofPeople = false,
): Table {
  const { header } = findStart([records.slice(0, MAX_HEADER_ROW)], choices, ofPeople);
  return { ...tableFrom(records, header, report), isSheet: true };
}

export function cellsIn({ rows }: Table, at: number): string[] {
  return rows.map(({ cells }) => (cells[at] ?? "").trim());
}

export function columnName(header: Row, at: number): string {
  return header.cells[at] ? `column ${quote(header.cells[at])}` : `column ${at + 1} (no heading)`;
}

export function rivalColumns(header: Row, first: number, second: number): CardListError {
  const [one, other] = [first, second].map((at) => choiceOption(header.cells, at, "ignore"));
  return new CardListError(
    `${header.place}: ${columnName(header, first)} and ${columnName(header, second)} mean the same; delete one, or give ${one} or ${other}`,
  );
}

/** `index` is that of the header, or -1. */
function tableFrom(records: string[][], index: number, report: Report): Table {
  const all = records.map((cells, at) => ({ place: `row ${at + 1}`, cells }));
  const rows = all.slice(index + 1).filter(hasContent);
  if (index < 0) {
    const width = rows.slice(0, MAX_HEADER_ROW).reduce((max, { cells }) => Math.max(max, cells.length), 0);
    return { header: { place: rows[0].place, cells: Array(width).fill("") }, rows, headerless: true };
  }
  for (const { place, cells } of all.slice(0, index).filter(hasContent))
    report.warn(`${place}: ${quote(cells.join(" ").trim())} is above the header and is skipped`, "titles");
  return { header: all[index], rows };
}

function hasContent(row: Row): boolean {
  return row.cells.some((cell) => cell.trim() !== "");
}

/** A formatted sheet can end in a million rows of delimiters. */
function withoutEmptyEnd(text: string): string {
  let end = text.length;
  // Ctrl-Z ends files that went through DOS tools.
  while (end > 0 && ",;\t \r\n\x1a".includes(text[end - 1])) end--;
  while (end < text.length && !"\r\n\x1a".includes(text[end])) end++;
  return text.slice(0, end);
}

function checkLineLengths(text: string): void {
  for (const [line] of text.matchAll(/[^\r\n]+/g)) {
    if (line.length > MAX_LINE_LENGTH)
      throw new CardListError(
        `the line ${quote(line)} is over ${MAX_LINE_LENGTH} characters long; check that the file is a card list`,
      );
  }
}

/** With the wrong delimiter, quotes may not pair up. The records before that error may still hold the header. */
function firstRecords(text: string, delimiter: string): string[][] {
  const records: string[][] = [];
  const keep = (cells: string[]): null => (records.push(cells), null);
  const head = text.slice(0, 2 * MAX_LINE_LENGTH);
  try {
    parse(head, { ...DIALECT, delimiter, relax_quotes: true, to_line: MAX_HEADER_ROW, on_record: keep });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
  }
  return records;
}

function splitRecords(text: string, delimiter: string, relaxQuotes = false): string[][] {
  try {
    const options = { ...DIALECT, delimiter, relax_quotes: relaxQuotes, to: MAX_LIST_ROWS + 1 };
    // The parser's arrays have spare room, and a copy has none.
    const records = parse(text, { ...options, on_record: (cells: string[]) => cells.slice() });
    // Once quotes are relaxed, a cell of several lines may be a stray quote that swallowed the next row.
    const suspect = relaxQuotes ? records.findIndex((cells) => cells.some((it) => /[\r\n]/.test(it))) : -1;
    if (suspect >= 0) throw unpairedQuote(suspect + 1);
    return records;
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // People type Robert "Bob" Smith without quoting the cell.
    if (error.code === "INVALID_OPENING_QUOTE" && !relaxQuotes) return splitRecords(text, delimiter, true);
    throw unpairedQuote(Number(error.records) + 1);
  }
}

function unpairedQuote(row: number): CardListError {
  return new CardListError(
    `row ${row}: the quotation marks do not pair up; put the whole cell in quotes and double those inside it`,
  );
}
