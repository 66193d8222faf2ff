/** From CSV text to a header and rows, numbered as a spreadsheet shows them. */

import { CsvError, parse, type Options } from "csv-parse/sync";
import { quote } from "../wording.js";
import { headerScore } from "./headings.js";
import { MAX_HEADER_ROW, MAX_LINE_LENGTH, MAX_LIST_ROWS } from "./limits.js";
import { CardListError, type Report } from "./report.js";
import { isUnmistakableUid } from "./uid-cell.js";

export interface Row {
  /** Such as "row 7". */
  place: string;
  cells: string[];
}

const DELIMITERS = [",", ";", "\t", "|"];
/** Excel obeys this line and hides it, so it has no row number. */
const SEP_LINE = /^"?sep=([^"\r\n])"?[,;\t]*(?:\r\n?|\n|$)/i;
const DIALECT: Options = { record_delimiter: ["\r\n", "\n", "\r"], relax_column_count: true, trim: true };

export function readTable(text: string, report: Report): { header: Row; rows: Row[] } {
  const sepLine = SEP_LINE.exec(text);
  const body = withoutEmptyEnd(text.slice(sepLine?.[0].length));
  checkLineLengths(body);
  const { delimiter, index } = findHeader(body, sepLine ? [sepLine[1]] : DELIMITERS);
  const records = splitRecords(body, delimiter);
  if (records.length > MAX_LIST_ROWS)
    throw new CardListError(`the file has more than ${MAX_LIST_ROWS} rows; delete empty rows, or split it`);

  const rows = records.map((cells, at) => ({ place: `row ${at + 1}`, cells }));
  for (const { place, cells } of rows.slice(0, index).filter(hasContent))
    report.warn(`${place}: ${quote(cells.join(" ").trim())} is above the header and is skipped`, "titles");
  return { header: rows[index], rows: rows.slice(index + 1).filter(hasContent) };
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

/** The header is the row, under any delimiter, that names the most known columns. */
function findHeader(text: string, delimiters: string[]): { delimiter: string; index: number } {
  let best = { delimiter: delimiters[0], index: 0, score: 0 };
  for (const delimiter of delimiters) {
    const records = firstRecords(text, delimiter);
    for (const [index, cells] of records.entries()) {
      // Stop at the first row with a UID, so that no card is skipped as a title row.
      if (cells.some(isUnmistakableUid)) break;
      const score = headerScore(cells);
      if (score > best.score) best = { delimiter, index, score };
    }
  }
  if (best.score > 0) return best;
  const firstLine = /\S[^\r\n]*/.exec(text)?.[0] ?? "";
  throw new CardListError(
    `no header names a UID column in the file that begins ${quote(firstLine)}; put a row such as uid,name above the cards`,
  );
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
    const records = parse(text, { ...DIALECT, delimiter, relax_quotes: relaxQuotes, to: MAX_LIST_ROWS + 1 });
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
