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

/** The fields of a record that describe its order. */
export function orderOf({
  kind,
  amount,
  id,
  refundOf,
  fixed,
  by,
  refundedBefore,
  lostUid,
  all,
}: Order): Order {
  // XS spends a slot on each field, even an undefined one, and most orders have none of the rare three.
  const usual = { kind, amount, id, refundOf, fixed, by };
  if (refundedBefore === undefined && lostUid === undefined && !all) return usual;
  return { ...usual, refundedBefore, lostUid, all } satisfies Record<keyof Order, unknown>;
}

/** Gives the card's pending payment after this record, from the one before it. */
export function advance(before: Pending | undefined, record: LedgerRecord, seq: number): Pending | undefined {
  if (record.type === "intent") {
    const { uid, delta, foundCounter, foundBalance, till, reversal } = record;
    const stage = reversal ? "reversing" : "written";
    const counter = foundCounter + 1;
    const balance = foundBalance + delta;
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

/** A row of the checkpoint. Earlier releases wrote it without the last two. */
type Packed = [
  uid: number,
  stage: Stage,
  intent: number,
  delta: number,
  counter: number,
  balance: number,
  till: number,
  kind: Order["kind"],
  amount: number,
  id: string,
  refundOf: number,
  flags: number,
  refundedBeforeOrLostUid?: number,
  by?: string,
];

const FIXED = 1;
const ALL = 2;

/** The checkpoint has little room, so it names the caller only of the one payment that is still open. */
export function pack(pending: Pending): Packed {
  const { uid, stage, intent, delta, counter, balance, till, order } = pending;
  const { kind, amount, id = "", refundOf = 0, fixed, by, refundedBefore, lostUid, all } = order;
  const flags = (fixed ? FIXED : 0) | (all ? ALL : 0);
  const row: Packed = [uid, stage, intent, delta, counter, balance, till, kind, amount, id, refundOf, flags];
  row.push(refundedBefore ?? lostUid ?? 0);
  if (by !== undefined && isLive(pending)) row.push(by);
  return row;
}

export function unpack(row: unknown): Pending {
  const [uid, stage, intent, delta, counter, balance, till, kind, amount, id, refundOf, flags, extra, by] =
    row as Packed;
  const order = orderOf({
    kind,
    amount,
    id: id || undefined,
    refundOf: refundOf || undefined,
    fixed: flags === FIXED || undefined,
    by,
    refundedBefore: (refundOf && extra) || undefined,
    lostUid: kind === "transfer" ? extra : undefined,
    all: flags === ALL || undefined,
  } satisfies Record<keyof Order, unknown>);
  return { uid, stage, intent, delta, counter, balance, till, order };
}
