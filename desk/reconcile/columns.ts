/** Each payment kind has a column in the takings and a line in the totals, named by its plural. */

import { PAYMENTS, PAYMENT_KINDS, type PaymentKind } from "../../src/model/payments.js";

export type Column = `${PaymentKind}s`;

/** The order of the totals: what adds to the cards, then what takes from them. */
export const CREDITS_FIRST: readonly PaymentKind[] = PAYMENT_KINDS.toSorted(
  (a, b) => PAYMENTS[b].sign - PAYMENTS[a].sign,
);

export function columnOf(kind: PaymentKind): Column {
  return `${kind}s`;
}

/** `kinds` has every kind, in the order wanted. */
export function emptyColumns<T>(kinds: readonly PaymentKind[], empty: () => T): Record<Column, T> {
  return Object.fromEntries(kinds.map((kind) => [columnOf(kind), empty()])) as Record<Column, T>;
}
