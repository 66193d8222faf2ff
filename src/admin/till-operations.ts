import { checkInteger } from "../check.js";
import { MOST_MONEY } from "../credential/purse.js";
import { formatUid } from "../mifare/uid.js";
import type { PaymentStatus } from "../till/orders.js";
import type { Arguments, Call, Operation } from "./operation.js";

export function checkAmount(amount: unknown): number {
  return checkInteger("an amount, in minor units,", amount, 1, MOST_MONEY);
}

export function checkId(id: unknown): string {
  if (typeof id === "string" && /^[\w.:-]{1,40}$/.test(id)) return id;
  throw new RangeError("an id is 1 to 40 letters, digits and . : - _");
}

function optionalId({ id }: Arguments): string | undefined {
  return id === undefined ? undefined : checkId(id);
}

export function statusToJson(status: PaymentStatus | undefined): unknown {
  return status && { ...status, uid: status.uid === undefined ? undefined : formatUid(status.uid) };
}

function open({ controller: { till } }: Call, kind: "sale" | "topup", args: Arguments): unknown {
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

export const TILL_OPERATIONS = Object.freeze({
  sale: (call, args) => open(call, "sale", args),
  topup: (call, args) => open(call, "topup", args),
  refund,
  cancel: ({ controller }) => statusToJson(controller.till.orders.cancel("by-request")),
  getPayment: ({ controller }, { id }) => statusToJson(controller.till.orders.statusOf(checkId(id))),
} satisfies Record<string, Operation>);
