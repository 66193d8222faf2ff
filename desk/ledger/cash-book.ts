/** What a run of payments means for the cash drawer. */

import type { Fields } from "../../src/core/events.js";
import type { PaymentKind } from "../../src/model/payments.js";

/** 1 puts the amount in the drawer, and -1 takes it out. The others only move money on cards. */
export const CASH_SIGNS: Record<PaymentKind, 1 | 0 | -1> = {
  topup: 1,
  takeback: -1,
  payout: -1,
  sale: 0,
  refund: 0,
  transfer: 0,
  repayment: 0,
  clawback: 0,
};

export interface CashBook<Entry = Fields> {
  totals: Partial<Record<PaymentKind, { count: number; amount: number }>>;
  /** What the drawer has gained. */
  cash: number;
  /** Cash payments that never got an outcome. They are in no total. */
  doubtful: Entry[];
}

/** Only `done` counts: a cashier who was told "cancelled" kept no cash, even if the card had been written. */
export function cashBook<Entry extends Fields>(records: Iterable<Entry>): CashBook<Entry> {
  const totals: CashBook["totals"] = {};
  const doubtful = new Map<unknown, Entry>();
  let cash = 0;
  for (const record of records) {
    const { outcome, result, abandoned, intent } = record;
    const [kind, amount] = [record.kind as PaymentKind, Number(record.amount)];
    const inDoubt = outcome === "unconfirmed" || (result === "unknown" && !abandoned);
    if (inDoubt && CASH_SIGNS[kind]) doubtful.set(intent, record);
    else doubtful.delete(intent);
    if (outcome !== "done") continue;
    const total = (totals[kind] ??= { count: 0, amount: 0 });
    total.count++;
    total.amount += amount;
    cash += (CASH_SIGNS[kind] ?? 0) * amount;
  }
  return { totals, cash, doubtful: [...doubtful.values()] };
}
