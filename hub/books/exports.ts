/** Files for the accountant. */

import { formatCsv } from "../../desk/files/csv.js";
import { spreadsheetText } from "../../desk/files/spreadsheet.js";
import { formatAmount } from "../../desk/reconcile/phrases.js";
import { CSV_TABLES } from "../../desk/reconcile/report-csv.js";
import { formatDate, formatInstant } from "../../src/time/dates.js";
import type { Download } from "../http/route.js";
import type { Hub } from "../hub.js";
import { siteDetails } from "../site/details.js";
import { booksService } from "./books.js";
import { pastCloses } from "./closes.js";
import { takingsBetween } from "./takings.js";
import { DOUBTS } from "./foreign-payments.js";
import { lastRecordId, tillRecords, unitsWithBooks } from "./till-records.js";

export const EXPORTS = [...CSV_TABLES, "products", "closes", "records"] as const;
const MAX_CLOSES = 20_000;

/** `from` and `to` are days since 1970. They limit the takings and the products. */
export async function exportOf(
  hub: Hub,
  table: (typeof EXPORTS)[number],
  from: number,
  to: number,
): Promise<Download> {
  const books = hub.service(booksService);
  const { decimals, currency = "" } = siteDetails(hub);
  const money = (amount: number): string => formatAmount(amount, decimals);
  const [first, last, today] = [from, to, books.today()].map(formatDate);
  const name =
    table === "takings" || table === "products" ? `${table}-${first}-to-${last}` : `${table}-${today}`;
  const csv = (content: string): Download => ({
    name: `${name}.csv`,
    type: "text/csv; charset=utf-8",
    content,
  });
  if (table === "records") {
    const content = tillRecords(
      hub.db,
      unitsWithBooks(hub.db),
      0,
      lastRecordId(hub.db),
      hub.settings.get(DOUBTS),
    );
    return { name: `${name}.jsonl`, type: "application/jsonl", content };
  }
  if (table === "products") {
    const rows = takingsBetween(hub, await books.current(), from, to).products.map(
      ({ name, count, amount }) => [
        name === null ? "(not itemised)" : spreadsheetText(name),
        count ?? "",
        money(amount),
        spreadsheetText(currency),
      ],
    );
    return csv(formatCsv([["product", "count", "sales", "currency"], ...rows]));
  }
  if (table === "closes") {
    const rows = pastCloses(hub, MAX_CLOSES).map(({ at, till, by, expected, counted, nextFloat }) => [
      formatInstant(at),
      ...[till, by].map(spreadsheetText),
      ...[expected, counted, counted - expected, nextFloat].map(money),
      spreadsheetText(currency),
    ]);
    return csv(
      formatCsv([
        ["time", "till", "by", "expected", "counted", "difference", "nextFloat", "currency"],
        ...rows.reverse(),
      ]),
    );
  }
  return csv(await books.csv(table, first, last));
}
