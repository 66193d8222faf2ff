import { stringify } from "csv-stringify/sync";

/** Excel needs the byte-order mark to recognise UTF-8. Pass any text that people typed through `spreadsheetText`. */
export function formatCsv(rows: Iterable<readonly (string | number | undefined)[]>): string {
  // Spreadsheets also split at semicolons, tabs and lone line ends, depending on their settings.
  return `\ufeff${stringify([...rows], { record_delimiter: "windows", quoted_match: /[;\t\r\n]|^\s|\s$/ })}`;
}
