import { spreadsheetField } from "../../desk/files/spreadsheet.js";
import { describe } from "../shared/wording.js";
import type { Card, UnitEvent } from "./types.js";

const FIRST_COLUMNS = ["seq", "time", "type", "uid", "name"];

function cell(column: string, value: unknown): string {
  if (typeof value !== "string") return String(value ?? "");
  const text = column === "time" ? value : spreadsheetField(column, value);
  return `"${text.replaceAll('"', '""')}"`;
}

/** Every field of every record, as this may become the only copy. Excel needs the byte-order mark. */
export function ledgerCsv(records: UnitEvent[], cards: Card[]): string {
  const names = new Map(cards.map(({ uid, name }) => [uid, name]));
  const columns = [...new Set([...FIRST_COLUMNS, ...records.flatMap(Object.keys), "what"])];
  const lines = records.map((record) => {
    const fields: UnitEvent = { ...record, name: names.get(record.uid ?? ""), what: describe(record)?.[0] };
    return columns.map((column) => cell(column, fields[column]));
  });
  return `\ufeff${[columns, ...lines].map((cells) => `${cells.join(",")}\r\n`).join("")}`;
}
