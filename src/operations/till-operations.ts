import { checkBoolean, checkInteger } from "../check.js";
import { Refusal } from "../core/application.js";
import { type Fields, describeRecord, readRecords } from "../core/events.js";
import { MAX_MONEY } from "../credential/purse.js";
import { formatUid, parseUid } from "../mifare/uid.js";
import {
  AMOUNT_KINDS,
  type AmountKind,
  PAYMENTS,
  type PaymentKind,
  type PaymentOperation,
} from "../model/payments.js";
import type { Order } from "../model/records.js";
import type { PaymentStatus } from "../till/orders.js";
import { orderOf } from "../till/pending.js";
import { refundOrder, transferOrder } from "../till/refunds.js";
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
  const text = (uid: number | undefined): string | undefined =>
    uid === undefined ? undefined : formatUid(uid);
  return status && { ...status, uid: text(status.uid), lostUid: text(status.lostUid) };
}

/** A session and a browser tab are each a caller of their own. An API token is one by its name. */
function callerOf({ by, role, token }: Call, { caller }: Arguments): string {
  const session = by === role ? ` ${token?.slice(0, 8)}` : "";
  return by + session + (caller === undefined ? "" : ` ${checkId(caller)}`);
}

function open(call: Call, args: Arguments, order: Order, uid?: number): unknown {
  // Its sender would never learn of it, and the next customer would pay it.
  if (call.connection?.closed) throw new Refusal("the client has gone");
  const { till } = call.controller;
  return statusToJson(till.opened(till.orders.open({ ...order, by: call.by }, callerOf(call, args), uid)));
}

function openAmount(call: Call, kind: PaymentKind, args: Arguments): unknown {
  return open(call, args, { kind, amount: checkAmount(args.amount), id: optionalId(args) });
}

/** `sale` is the id of a sale or a top-up or, as a number, its record's. */
function refund(call: Call, args: Arguments): unknown {
  const { unit, till } = call.controller;
  const payment =
    typeof args.sale === "number" ? checkInteger("sale", args.sale, 1, 0xffffffff) : checkId(args.sale);
  const amount = args.amount === undefined ? undefined : checkAmount(args.amount);
  const { order, uid } = refundOrder(unit, till, payment, { amount, id: optionalId(args) });
  return open(call, args, order, uid);
}

function payout(call: Call, args: Arguments): unknown {
  if (!checkBoolean("all", args.all ?? false)) return openAmount(call, "payout", args);
  if (args.amount !== undefined) throw new RangeError("give an amount or all, not both");
  return open(call, args, { kind: "payout", amount: 0, id: optionalId(args), all: true });
}

function transfer(call: Call, args: Arguments): unknown {
  const { unit, till } = call.controller;
  const given = { amount: checkAmount(args.amount), id: optionalId(args) };
  const uid = args.uid === undefined ? undefined : parseUid(args.uid);
  return open(call, args, transferOrder(unit, till, parseUid(args.lostUid), given), uid);
}

/** `owed` is as `wicket reconcile` gives it: negative if the card's holder owes the site. */
function repay(call: Call, args: Arguments): unknown {
  const owed = checkInteger("owed", args.owed, -MAX_MONEY, MAX_MONEY);
  const kind = owed < 0 ? "clawback" : "repayment";
  return open(
    call,
    args,
    { kind, amount: checkAmount(Math.abs(owed)), id: optionalId(args) },
    parseUid(args.uid),
  );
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
  const { uid, balance, seq } = last;
  // A settlement has no outcome: it says that this till alone cannot tell.
  const outcome = last.outcome ?? (last.abandoned ? "cancelled" : "unconfirmed");
  const reason = last.outcome ? last.reason : "cannot-tell";
  return { ...orderOf(last as never), fixed: undefined, outcome, reason, uid, balance, seq };
}

const AMOUNT_FIELDS: readonly string[] = Object.freeze(["amount", "id", "caller"]);

const AMOUNT_OPERATIONS = {} as Record<AmountKind, Operation>;
for (const kind of AMOUNT_KINDS) {
  AMOUNT_OPERATIONS[kind] = {
    method: "POST",
    path: `/api/till/${kind}`,
    role: PAYMENTS[kind].role,
    fields: AMOUNT_FIELDS,
    opensPayment: true,
    run: (call, args) => openAmount(call, kind, args),
  };
}

export const TILL_OPERATIONS = operations({
  ...AMOUNT_OPERATIONS,
  refund: {
    method: "POST",
    path: "/api/till/refund",
    role: "cashier",
    fields: ["sale", ...AMOUNT_FIELDS],
    opensPayment: true,
    run: refund,
  },
  payout: {
    method: "POST",
    path: "/api/till/payout",
    role: "admin",
    grant: "cashierPayouts",
    fields: ["all", ...AMOUNT_FIELDS],
    opensPayment: true,
    run: payout,
  },
  transfer: {
    method: "POST",
    path: "/api/till/transfer",
    role: "admin",
    grant: "cashierTransfers",
    fields: ["lostUid", "uid", ...AMOUNT_FIELDS],
    opensPayment: true,
    run: transfer,
  },
  repay: {
    method: "POST",
    path: "/api/till/repay",
    role: "admin",
    fields: ["uid", "owed", "id", "caller"],
    opensPayment: true,
    run: repay,
  },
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
