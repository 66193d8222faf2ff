/** A report's tables for a spreadsheet. Amounts are numbers with decimals, and users' text stays text. */

import { PAYMENT_KINDS } from "../../src/model/payments.js";
import { formatCsv } from "../files/csv.js";
import { spreadsheetText, spreadsheetUid } from "../files/spreadsheet.js";
import { columnOf } from "./columns.js";
import { type FindingLine, Phrases, formatAmount, lineOf } from "./phrases.js";
import type { Report, WriteOff } from "./report.js";

type Row = (string | number | undefined)[];
type TillNames = ReadonlyMap<number, string>;

function text(value: string | null | undefined): string | undefined {
  return value ? spreadsheetText(value) : undefined;
}

function takings({ takings, decimals, currency }: Report, tillNames: TillNames): Row[] {
  const columns = PAYMENT_KINDS.map(columnOf);
  return [
    ["day", "till", "tillName", "currency", ...columns.flatMap((name) => [name, `${name}Count`])],
    ...takings.map((row) => [
      ...[row.day ?? undefined, row.till, text(tillNames.get(row.till)), text(currency)],
      ...columns.flatMap((name) => [formatAmount(row[name].amount, decimals), row[name].count]),
    ]),
  ];
}

function totals({ totals, decimals, currency }: Report): Row[] {
  const rows = Object.entries(totals).map(([name, sum]) => [
    name,
    formatAmount(sum, decimals),
    text(currency),
  ]);
  return [["total", "amount", "currency"], ...rows];
}

function cards({ cards, decimals, currency }: Report): Row[] {
  const rows = cards.map((it) => [
    spreadsheetUid(it.uid),
    formatAmount(it.balance, decimals),
    text(currency),
  ]);
  return [["uid", "balance", "currency"], ...rows];
}

function amountOf({ list, line }: FindingLine): number | undefined {
  if (list === "unexplained") return line.change;
  if (list === "restored") return line.lost;
  if (list === "transferFaults") return line.amount;
  if (list === "overpaid") return line.excess;
  return list === "owed" ? line.owed : undefined;
}

function findings(report: Report, tillNames: TillNames): Row[] {
  const phrases = new Phrases(report, tillNames);
  const row = (id: string, finding: FindingLine, writeOff?: WriteOff): Row => {
    const amount = amountOf(finding);
    return [
      ...[text(id), finding.list, text(phrases.finding(finding))],
      ...(amount === undefined ? ["", ""] : [formatAmount(amount, report.decimals), text(report.currency)]),
      ...[writeOff ? "yes" : "no", text(writeOff?.reason)],
    ];
  };
  return [
    ["finding", "list", "description", "amount", "currency", "writtenOff", "reason"],
    ...report.findings.map((it) => row(it.id, lineOf(report, it))),
    ...report.writtenOff.map((it) => row(it.finding, it, it)),
  ];
}

const TABLES = { takings, totals, cards, findings };
export type CsvTable = keyof typeof TABLES;
export const CSV_TABLES = Object.keys(TABLES) as CsvTable[];

export function reportCsv(report: Report, table: CsvTable, tillNames: TillNames): string {
  return formatCsv(TABLES[table](report, tillNames));
}
