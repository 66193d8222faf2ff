/** The takings of a run of days, by day, by till and by product. */

import { PRODUCT_CODES } from "../../desk/ledger/basket-id.js";
import { type Column, emptyColumns } from "../../desk/reconcile/columns.js";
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

/** Sums are kept as rows of `Summary.takings`, as a year of a hundred tills is too much to add up as objects. */
const newSum = (): Float64Array => new Float64Array(TAKINGS_WIDTH);

function talliesOf(sum: Float64Array): Tallies {
  let at = 2;
  return emptyColumns(PAYMENT_KINDS, () => ({ count: sum[at++], amount: sum[at++] }));
}

/** `from` and `to` are days since 1970, and both count. */
export function takingsBetween(hub: Hub, summary: Summary, from: number, to: number): TakingsView {
  const { takings } = summary;
  const names = hub.service(booksService).tillNames();
  const nameOf = (till: number): string => names.get(till) ?? `till ${till}`;
  const [whole, undated] = [newSum(), newSum()];
  const days = Array.from({ length: to - from + 1 }, newSum);
  const tills = new Map<number, Float64Array>();
  function add(sum: Float64Array, row: number): void {
    for (let at = 2; at < TAKINGS_WIDTH; at++) sum[at] += takings[row + at];
  }
  for (let row = 0; row < takings.length; row += TAKINGS_WIDTH) {
    const [day, till] = [takings[row], takings[row + 1]];
    if (day === NO_DAY) add(undated, row);
    if (day < from || day > to) continue;
    const ofTill = tills.get(till) ?? newSum();
    tills.set(till, ofTill);
    for (const sum of [whole, days[day - from], ofTill]) add(sum, row);
  }
  const total = talliesOf(whole);
  const products = productsBetween(hub, summary, from, to, nameOf);
  const rest = products.reduce((left, { amount }) => left - amount, total.sales.amount);
  if (rest !== 0) products.push({ name: null, count: null, amount: rest });
  return {
    total,
    days: days.map((sum, index) => ({ day: formatDate(from + index), ...talliesOf(sum) })),
    tills: Array.from(tills, ([till, sum]) => ({ name: nameOf(till), ...talliesOf(sum) })).sort(
      (a, b) => b.sales.amount - a.sales.amount,
    ),
    products,
    undated: talliesOf(undated),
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
