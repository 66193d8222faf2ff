import { checkInteger } from "../check.js";
import { type Fields, describeRecord, readRecords } from "../core/events.js";
import { MAX_MONEY } from "../credential/purse.js";
import { formatUid } from "../mifare/uid.js";
import { AMOUNT_KINDS, type AmountKind, PAYMENTS, type PaymentOperation } from "../model/payments.js";
import type { PaymentStatus } from "../till/orders.js";
import type { Till } from "../till/till.js";
import type { Arguments } from "./arguments.js";
import { tellsOutcome } from "./event-feed.js";
import { type Call, type Operation, operations } from "./operation.js";

/** How far back the last payment is looked for after a restart. */
const RECORDS_SEARCHED = 32;

export function checkAmount(amount: unknown): number {
  return checkInteger("an amount, in minor units,", amount, 1, MAX_MONEY);
}

export function checkId(id: unknown): string {
  if (typeof id === "string" && /^(?!\.\.?$)[\w.:-]{1,40}$/.test(id)) return id;
  throw new RangeError("an id is 1 to 40 letters, digits and . : - _");
}

function optionalId({ id }: Arguments): string | undefined {
  return id === undefined ? undefined : checkId(id);
}

export function statusToJson(status: PaymentStatus | undefined): unknown {
  return status && { ...status, uid: status.uid === undefined ? undefined : formatUid(status.uid) };
}

function open({ controller: { till } }: Call, kind: AmountKind, args: Arguments): unknown {
  return statusToJson(
    till.opened(till.orders.open({ kind, amount: checkAmount(args.amount), id: optionalId(args) })),
  );
}

/** `sale` is the sale's id or, as a number, its record's. */
function refund({ controller: { till } }: Call, args: Arguments): unknown {
  const sale =
    typeof args.sale === "number" ? checkInteger("sale", args.sale, 1, 0xffffffff) : checkId(args.sale);
  return statusToJson(till.opened(till.orders.refund(sale, optionalId(args))));
}

function cancel({ controller }: Call, args: Arguments): unknown {
  const [{ orders }, id] = [controller.till, optionalId(args)];
  return statusToJson(id === undefined ? orders.cancel("by-request") : orders.cancelId(id));
}

export function openPayment({ orders: { current }, books }: Till): unknown {
  const outcome = books.awaited ? "unconfirmed" : "waiting";
  return statusToJson(current && { ...current.order, uid: current.uid, outcome });
}

function lastRecordedPayment({ controller }: Call): Fields | undefined {
  let left = RECORDS_SEARCHED;
  for (const record of readRecords(controller.unit.storage.ledger, { backward: true })) {
    const fields = describeRecord(record);
    if (tellsOutcome(record.type, fields)) return fields;
    if (--left === 0) break;
  }
  return undefined;
}

function getLastPayment(call: Call): unknown {
  const open = openPayment(call.controller.till);
  const last = open ? undefined : (call.feed.lastPayment ?? lastRecordedPayment(call));
  if (!last) return open;
  const { kind, amount, id, refundOf, uid, balance, seq } = last;
  // A settlement has no outcome: it says that this till alone cannot tell.
  const outcome = last.outcome ?? (last.abandoned ? "cancelled" : "unconfirmed");
  const reason = last.outcome ? last.reason : "cannot-tell";
  return { kind, amount, id, refundOf, outcome, reason, uid, balance, seq };
}

const AMOUNT_FIELDS: readonly string[] = Object.freeze(["amount", "id"]);

const AMOUNT_OPERATIONS = {} as Record<AmountKind, Operation>;
for (const kind of AMOUNT_KINDS) {
  AMOUNT_OPERATIONS[kind] = {
    method: "POST",
    path: `/api/till/${kind}`,
    role: PAYMENTS[kind].role,
    fields: AMOUNT_FIELDS,
    run: (call, args) => open(call, kind, args),
  };
}

export const TILL_OPERATIONS = operations({
  ...AMOUNT_OPERATIONS,
  refund: { method: "POST", path: "/api/till/refund", role: "cashier", fields: ["sale", "id"], run: refund },
  cancel: {
    method: "POST",
    path: "/api/till/cancel",
    role: "cashier",
    fields: ["id"],
    run: cancel,
  },
  getPayment: {
    method: "GET",
    path: "/api/till/payments/{id}",
    role: "cashier",
    run: ({ controller }, { id }) => statusToJson(controller.till.orders.statusOf(checkId(id))),
    absent: "this till knows no payment with that id",
  },
  getLastPayment: {
    method: "GET",
    path: "/api/till/last-payment",
    role: "cashier",
    run: getLastPayment,
    absent: "there has been no payment lately",
  },
}) satisfies Record<PaymentOperation, Operation>;
