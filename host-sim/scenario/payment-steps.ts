import { messageOf } from "../../src/check.js";
import type { Fields } from "../../src/core/events.js";
import type { AmountKind, PaymentOperation } from "../../src/model/payments.js";
import { checkAmount, checkId } from "../../src/operations/till-operations.js";
import type { World } from "../world.js";
import { knownName, listedUid } from "./card-steps.js";
import { ledgerOf } from "./ledger.js";
import { type Script, type StepKind, needMode } from "./step.js";
import type { Words } from "./words.js";

const OPTIONS = "[id ID] [by CALLER]";

const amountIn = (words: Words): number => checkAmount(words.number("the amount"));

function callerIn(words: Words): string {
  const name = words.next("a caller's name");
  if (/^[\w.-]{1,24}$/.test(name)) return name;
  throw new RangeError("a caller's name is 1 to 24 letters, digits and . - _");
}

/** `parseOwn` reads the words before the options, and gives the operation's arguments or a way to find them. */
function payment(
  operation: PaymentOperation,
  usage: string,
  help: string,
  parseOwn: (words: Words, script: Script) => Fields | ((world: World) => Fields),
): StepKind {
  return {
    usage: `${operation} ${usage} ${OPTIONS}`,
    help,
    parse(words, script) {
      const own = parseOwn(words, script);
      let id: string | undefined, by: string | undefined;
      for (let option = 0; option < 2; option++) {
        if (id === undefined && words.accept("id")) id = checkId(words.next("an id"));
        else if (by === undefined && words.accept("by")) by = callerIn(words);
      }
      needMode(script, "till");
      return function* (world) {
        const known = id && (yield* world.call("getPayment", { id }));
        const args = { ...(typeof own === "function" ? own(world) : own), id };
        try {
          const status = yield* world.call<Fields>(operation, args, by);
          // A repeated id makes no record, and so no payment event.
          if (known) world.emit({ event: "repeated", ...status });
        } catch (error) {
          // Unlike any other refusal, this is no mistake in the scenario.
          if (!messageOf(error).startsWith("the till is busy")) throw error;
          world.emit({ event: "busy", by, text: messageOf(error) });
        }
      };
    },
  };
}

function ofAmount(kind: AmountKind, help: string): StepKind {
  return payment(kind, "N", help, (words) => ({ amount: amountIn(words) }));
}

function lastSale(world: World): number {
  for (const record of ledgerOf(world, true)) {
    if (record.type === "payment" && record.kind === "sale" && record.outcome === "done") return record.seq;
  }
  throw new Error("there has been no sale to refund");
}

function refundIn(words: Words): (world: World) => Fields {
  // Each option has two words, so an odd one is the id.
  const id = words.left % 2 === 1 ? checkId(words.next("an id")) : undefined;
  const amount = words.accept("amount") ? amountIn(words) : undefined;
  return (world) => ({ sale: id ?? lastSale(world), amount });
}

export const PAYMENT_STEPS: Record<PaymentOperation, StepKind> = {
  sale: ofAmount("sale", "Opens a sale of N minor units for the next card"),
  topup: ofAmount("topup", "Opens a top-up for the next card"),
  refund: payment(
    "refund",
    "[ID] [amount N]",
    "Takes back the sale or top-up with this id, whole or in part; by default the last sale",
    refundIn,
  ),
  payout: payment("payout", "N|all", "Takes money off the next card, to be handed over in cash", (words) =>
    words.accept("all") ? { all: true } : { amount: amountIn(words) },
  ),
  transfer: payment(
    "transfer",
    "NAME N",
    "Credits the next card with N from the lost card NAME, which must be revoked",
    (words, script) => ({ lostUid: listedUid(knownName(words, script), script), amount: amountIn(words) }),
  ),
  repay: payment(
    "repay",
    "NAME N",
    "Closes a debt by crediting this card with N, or by charging it if N is negative",
    (words, script) => {
      const uid = listedUid(knownName(words, script), script);
      const owed = words.number("the amount");
      checkAmount(Math.abs(owed));
      return { uid, owed };
    },
  ),
};
