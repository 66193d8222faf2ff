/** The takings of a run of days, by day, by till and by product. */

import { PRODUCT_CODES } from "../../desk/ledger/basket-id.js";
import { type Column, columnOf, emptyColumns } from "../../desk/reconcile/columns.js";
import type { Tally } from "../../desk/reconcile/report.js";
import { PAYMENT_KINDS } from "../../src/model/payments.js";
import { formatDate } from "../../src/time/dates.js";
import type { Hub } from "../hub.js";
import { booksService } from "./books.js";
import { everyProduct } from "./products.js";
import { NO_DAY, SOLD_WIDTH, type Summary, TAKINGS_WIDTH } from "./summary.js";

export type Tallies = Record<Column, Tally>;

export interface ProductSales {
  /** Null for the rest of the sales, whose products are not known. */
  name: string | null;
  count: number | null;
  amount: number;
}

export interface TakingsView {
  total: Tallies;
  /** Every day of the run. */
  days: ({ day: string } & Tallies)[];
  tills: ({ name: string } & Tallies)[];
  products: ProductSales[];
  /** What tills took while they had no clock. It is in none of the above. */
  undated: Tallies;
}

const COLUMNS = PAYMENT_KINDS.map(columnOf);

const noTallies = (): Tallies => emptyColumns(PAYMENT_KINDS, () => ({ count: 0, amount: 0 }));

/** `from` and `to` are days since 1970, and both count. */
export function takingsBetween(hub: Hub, summary: Summary, from: number, to: number): TakingsView {
  const { takings } = summary;
  const names = hub.service(booksService).tillNames();
  const nameOf = (till: number): string => names.get(till) ?? `till ${till}`;
  const [total, undated] = [noTallies(), noTallies()];
  const days = Array.from({ length: to - from + 1 }, (_, index) => ({
    day: formatDate(from + index),
    ...noTallies(),
  }));
  const tills = new Map<number, TakingsView["tills"][number]>();
  const add = (sum: Tallies, at: number): void =>
    COLUMNS.forEach((column, index) => {
      sum[column].count += takings[at + 2 + 2 * index];
      sum[column].amount += takings[at + 3 + 2 * index];
    });
  for (let at = 0; at < takings.length; at += TAKINGS_WIDTH) {
    const [day, till] = [takings[at], takings[at + 1]];
    if (day === NO_DAY) add(undated, at);
    if (day < from || day > to) continue;
    const ofTill = tills.get(till) ?? { name: nameOf(till), ...noTallies() };
    tills.set(till, ofTill);
    for (const sum of [total, days[day - from], ofTill]) add(sum, at);
  }
  const products = productsBetween(hub, summary, from, to, nameOf);
  const rest = products.reduce((left, { amount }) => left - amount, total.sales.amount);
  if (rest !== 0) products.push({ name: null, count: null, amount: rest });
  return {
    total,
    days,
    tills: [...tills.values()].sort((a, b) => b.sales.amount - a.sales.amount),
    products,
    undated,
  };
}

function productsBetween(
  hub: Hub,
  { sold }: Summary,
  from: number,
  to: number,
  nameOf: (till: number) => string,
): ProductSales[] {
  const known = everyProduct(hub);
  const byName = new Map<string, Tally>();
  for (let at = 0; at < sold.length; at += SOLD_WIDTH) {
    const [day, code, count] = [sold[at], sold[at + 1], sold[at + 2]];
    if (day < from || day > to) continue;
    const product = known.get(code);
    const name = code >= PRODUCT_CODES ? `Fixed price at ${nameOf(code - PRODUCT_CODES)}` : product?.name;
    if (name === undefined) continue;
    const tally = byName.get(name) ?? { count: 0, amount: 0 };
    tally.count += count;
    tally.amount += product ? product.price * count : sold[at + 3];
    byName.set(name, tally);
  }
  return Array.from(byName, ([name, tally]) => ({ name, ...tally })).sort((a, b) => b.amount - a.amount);
}
