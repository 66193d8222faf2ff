/** The orders that refer to something earlier, and so must be checked against the books before they are opened. */

import { Refusal } from "../core/application.js";
import { recordAt } from "../core/events.js";
import type { Unit } from "../core/unit.js";
import { formatUid } from "../mifare/uid.js";
import { PAYMENTS, refundKindOf } from "../model/payments.js";
import type { Order, PaymentRecord, StoredRecord } from "../model/records.js";
import { refundName, transferName } from "./memory.js";
import type { Till } from "./till.js";

/** A refund whose end is unknown counts in full, so that refunds can never add up to more than the payment. */
function refundedUpTo(last: (StoredRecord & Order) | undefined): number {
  if (!last) return 0;
  const { reason, change = 0 } = last as PaymentRecord;
  return (last.refundedBefore ?? 0) + last.amount - (reason === "partly-returned" ? Math.abs(change) : 0);
}

/** `payment` is a finished sale's or top-up's id, or the number of its record. With no `amount`, all that is left. */
export function refundOrder(
  { storage }: Unit,
  { books, orders }: Till,
  payment: string | number,
  { amount, id }: Partial<Order>,
): { order: Order; uid: number | undefined } {
  const record = typeof payment === "string" ? books.closing(payment) : recordAt(storage.ledger, payment);
  const kind = record?.type === "payment" && record.outcome === "done" && refundKindOf(record.kind);
  if (!kind) throw new Refusal(`this till has no finished sale or top-up ${JSON.stringify(payment)}`);
  const { noun } = PAYMENTS[record.kind];
  const { seq: refundOf, uid } = record;
  // Further back, an earlier refund of it would have been forgotten.
  if (refundOf < books.memory.horizon)
    throw new Refusal(`that ${noun} is too old to refund: use a top-up or a payout`);
  const repeated = id === undefined ? undefined : orders.statusOf(id);
  if (repeated) return { order: { kind, amount: amount ?? repeated.amount, id, refundOf }, uid };

  const underWay = orders.underWay(refundName(refundOf));
  if (underWay) throw new Refusal(`that ${noun} has a refund already, which is ${underWay.outcome}`);
  const refunded = refundedUpTo(books.closing(refundName(refundOf)));
  const left = record.amount - refunded;
  if (left <= 0) throw new Refusal(`that ${noun} has a refund already, of the whole amount`);
  if ((amount ?? left) > left) throw new Refusal(`only ${left} of that ${noun} is left to refund`);
  return {
    order: { kind, amount: amount ?? left, id, refundOf, refundedBefore: refunded || undefined },
    uid,
  };
}

/** The till cannot know what the lost card held. `wicket reconcile` does, and names a transfer of more. */
export function transferOrder(
  { storage }: Unit,
  { books, orders }: Till,
  lostUid: number,
  { amount, id }: Pick<Order, "amount" | "id">,
): Order {
  const order: Order = { kind: "transfer", amount, id, lostUid };
  if (id !== undefined && orders.statusOf(id)) return order;
  if (storage.cards.find(lostUid)?.enabled !== false)
    throw new Refusal(`revoke the lost card ${formatUid(lostUid)} at this till first`);
  if (orders.underWay(transferName(lostUid)) ?? books.closing(transferName(lostUid)))
    throw new Refusal(`the balance of ${formatUid(lostUid)} has a transfer already`);
  return order;
}
