/** What the views need of a reconciliation. Its long tables are typed arrays, which cross threads at no cost. */

import { PAYMENT_KINDS } from "../../src/model/payments.js";
import type { Finding, Totals } from "../../desk/reconcile/report.js";

/** In place of a day, for what was paid with no clock. */
export const NO_DAY = -1;
/** A day, a till, and then a count and an amount for each kind of payment. */
export const TAKINGS_WIDTH = 2 + 2 * PAYMENT_KINDS.length;
/** A day, a product's code, a count, and the amount if the code is that of a till's fixed price. */
export const SOLD_WIDTH = 4;

export interface FindingView {
  id: string;
  kind: Finding["list"];
  text: string;
  uid?: string;
  /** Of a debt: what the site owes the holder, or if negative the holder the site. */
  owed?: number;
  tillWillRetry?: boolean;
}

export interface Summary {
  balanced: boolean;
  totals: Totals;
  takings: Float64Array;
  sold: Float64Array;
  /** Ascending, and the balance of each. */
  uids: Uint32Array;
  balances: Float64Array;
  /** By lost card: the amount that has been moved, or "doubtful" for a transfer that may yet turn out either way. */
  transfers: Map<number, number | "doubtful">;
  /** The cards with a repayment that may yet turn out either way. */
  doubtfulRepayments: Set<string>;
  /** Only the first of these two. */
  findings: FindingView[];
  findingCount: number;
  writtenOff: (FindingView & { reason: string; date?: string })[];
  writtenOffCount: number;
}

/** Undefined if no till has seen the card's purse. */
export function balanceIn({ uids, balances }: Summary, uid: number): number | undefined {
  return balances[uids.indexOf(uid)];
}
