/** Reads an uploaded spreadsheet into plain data, which can pass from one thread to another. */

import { CardListError, type ListOptions } from "../../desk/lists/index.js";
import { type ColumnPreview, type Sheet, SheetReader } from "./sheet.js";

export interface Upload {
  bytes: Uint8Array;
  /** The meaning of columns by their index. */
  choices: Map<number, string>;
  options: ListOptions;
}

/** The columns are there even if the file has a problem, so that the user can choose among them. */
export type Reading = { columns: ColumnPreview[]; rows: number } & (
  { sheet: Sheet; problem?: undefined } | { sheet?: undefined; problem: string }
);

export function readUpload({ bytes, choices, options }: Upload): Reading {
  const reader = new SheetReader(choices);
  let outcome: { sheet: Sheet } | { problem: string };
  try {
    outcome = { sheet: reader.read(bytes, options) };
  } catch (error) {
    if (!(error instanceof CardListError)) throw error;
    outcome = { problem: error.message };
  }
  return { columns: reader.preview, rows: reader.rowCount, ...outcome };
}
