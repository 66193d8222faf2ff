/** Payments that have been begun on a card and not yet closed. They follow from the ledger's records alone. */

import type { LedgerRecord, Order } from "../model/records.js";

/**
 * - `written`: the intent stands, and nothing more has been said.
 * - `unconfirmed`: the customer has been asked to tap again.
 * - `abandoned`: if the card turns out to hold it, it is undone.
 * - `owed`: the card did hold it, and `delta` is what undoes it.
 * - `reversing`: the intent of that undoing stands.
 * - `doubtful`: later records have been lost, so it may have been closed already.
 */
export type Stage = "written" | "unconfirmed" | "abandoned" | "owed" | "reversing" | "doubtful";

export interface Pending {
  uid: number;
  order: Order;
  stage: Stage;
  /** The number of the latest intent record. */
  intent: number;
  delta: number;
  /** The state that the intent meant to write. */
  counter: number;
  balance: number;
  till: number;
}

function orderOf({ kind, amount, id, refundOf, fixed }: Order): Order {
  return { kind, amount, id, refundOf, fixed } satisfies Record<keyof Order, unknown>;
}

/** Gives the card's pending payment after this record, from the one before it. */
export function advance(before: Pending | undefined, record: LedgerRecord, seq: number): Pending | undefined {
  if (record.type === "intent") {
    const { uid, delta, foundCounter, foundBalance, till, reversal } = record;
    const stage = reversal ? "reversing" : "written";
    const [counter, balance] = [foundCounter + 1, foundBalance + delta];
    return { uid, order: orderOf(record), stage, intent: seq, delta, counter, balance, till };
  }
  if (!before || !("intent" in record) || record.intent !== before.intent) return before;
  if (record.type === "settlement") {
    const stillOwed = record.result === "not-written" && before.stage === "reversing";
    return stillOwed ? { ...before, stage: "owed" } : undefined;
  }
  if (record.change !== undefined) {
    return before.stage === "abandoned" ? { ...before, stage: "owed", delta: -record.change } : undefined;
  }
  return { ...before, stage: record.outcome === "cancelled" ? "abandoned" : "unconfirmed" };
}

/** Its caller still waits for it. */
export function isLive({ stage }: Pending): boolean {
  return stage === "written" || stage === "unconfirmed";
}

type Packed = [
  number,
  Stage,
  number,
  number,
  number,
  number,
  number,
  Order["kind"],
  number,
  string,
  number,
  number,
];

/** As a row, for the checkpoint has little room. */
export function pack({ uid, stage, intent, delta, counter, balance, till, order }: Pending): Packed {
  const { kind, amount, id = "", refundOf = 0, fixed } = order;
  return [uid, stage, intent, delta, counter, balance, till, kind, amount, id, refundOf, fixed ? 1 : 0];
}

export function unpack(row: unknown): Pending {
  const [uid, stage, intent, delta, counter, balance, till, kind, amount, id, refundOf, fixed] =
    row as Packed;
  const order = {
    kind,
    amount,
    id: id || undefined,
    refundOf: refundOf || undefined,
    fixed: !!fixed || undefined,
  } satisfies Record<keyof Order, unknown>;
  return { uid, stage, intent, delta, counter, balance, till, order };
}
