/** Sets one card's repayments and clawbacks against its debts. */

import type { Entry } from "./entries.js";
import { isLater } from "./history.js";
import type { Owed, Payment, Report } from "./report.js";

/** A line of the report, with the record that places it in time. */
export interface Placed<T> {
  entry: Entry;
  line: T;
}

function oldestFirst({ entry: a }: Placed<unknown>, { entry: b }: Placed<unknown>): number {
  return Number(isLater(a, b)) - Number(isLater(b, a)) || a.target.counter - b.target.counter;
}

/** A clock may be wrong, and a card that was issued anew may count from lower down, so either sign will do. */
function mayPrecede(debt: Entry, repayment: Entry): boolean {
  return debt.target.counter < repayment.target.counter || isLater(repayment, debt);
}

export function enterDebts(report: Report, debts: Placed<Owed>[], repayments: Placed<Payment>[]): void {
  debts.sort(oldestFirst);
  for (const repayment of repayments.sort(oldestFirst)) {
    const sign = Math.sign(repayment.entry.delta);
    let left = Math.abs(repayment.entry.delta);
    for (const { line: debt } of debts.filter((it) => mayPrecede(it.entry, repayment.entry))) {
      const closed = Math.min(left, sign * debt.owed);
      if (closed <= 0) continue;
      left -= closed;
      debt.owed -= sign * closed;
      debt.repaid = (debt.repaid ?? 0) + sign * closed;
      report.totals.repaid += sign * closed;
    }
    if (left > 0) report.overpaid.push({ ...repayment.line, excess: left });
  }
  for (const { line: debt } of debts) {
    if (debt.owed !== 0) report.owed.push(debt);
    report.totals.owed += debt.owed;
  }
}
