/** One change to a purse, worked out before anything is written. */

import type { CardKeys } from "../credential/keys.js";
import { type PurseState, sealPurse } from "../credential/purse.js";
import { PAYMENTS } from "../model/payments.js";
import type { Found, IntentRecord, Order, PaymentRecord } from "../model/records.js";
import { type Pending, isLive } from "./pending.js";

export interface Move {
  order: Order;
  from: PurseState;
  intent: IntentRecord;
  to: PurseState;
  /** `to`, as the card is to hold it. */
  block: Uint8Array;
}

export function foundIn({ balance, counter, till }: PurseState): Found {
  return { foundBalance: balance, foundCounter: counter, foundTill: till };
}

export function deltaOf({ kind, amount }: Order): number {
  return PAYMENTS[kind].sign * amount;
}

export function planMove(
  till: number,
  keys: CardKeys,
  from: PurseState,
  order: Order,
  delta: number,
  reversal?: true,
): Move {
  // The ledger has no -0, so it would give back another record than was announced.
  delta ||= 0;
  const intent = {
    type: "intent",
    till,
    uid: keys.uid,
    ...order,
    delta,
    reversal,
    ...foundIn(from),
  } as const;
  const to = { balance: from.balance + delta, counter: from.counter + 1, till };
  return { order, from, intent, to, block: sealPurse(keys, to) };
}

/** The record that closes a payment which the card holds. */
export function paymentOf(pending: Pending, found: Found): PaymentRecord {
  const { uid, order, intent, delta, balance, counter, till, stage } = pending;
  const undoing = Math.abs(delta) === order.amount ? "returned" : "partly-returned";
  return {
    type: "payment",
    till,
    uid,
    ...order,
    outcome: isLive(pending) ? "done" : "cancelled",
    reason: isLive(pending) ? undefined : stage === "abandoned" ? "had-paid" : undoing,
    change: delta,
    balance,
    counter,
    intent,
    ...found,
    pulseOwed: (order.fixed && isLive(pending)) || undefined,
  };
}
