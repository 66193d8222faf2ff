/**
 * One payment, from the keypad to its outcome. Its id is stored before it is sent, and stays until the cashier
 * has seen how it ended. After a lost reply or a reload the till is only asked about that id.
 */

import { withBasket } from "../../desk/ledger/basket-id.js";
import { operationOf } from "../../src/model/payments.js";
import { errorText } from "../shared/actions.js";
import { Refusal, call, isRefusal, sleep } from "./api.js";
import { caller, randomId } from "./tab.js";
import type { Line } from "./till/basket.js";
import type { Payment } from "./types.js";

const KEY = "wicket.payment";
const ASK_EVERY_MS = 300;
const TIMEOUT_MS = 5000;

export interface Order extends Pick<Payment, "kind" | "amount" | "all"> {
  id: string;
  /** The request's fields, where they are not just the amount. */
  fields?: Record<string, unknown>;
  /** Of a sale. */
  lines?: Line[];
}

export type Progress =
  | { step: "asking" | "unreachable" | "unknown" | "till-busy" }
  | { step: "refused"; why: string }
  | { step: "answered"; payment: Payment };

export function newOrder(order: Omit<Order, "id">): Order {
  const made = { ...order, id: withBasket(randomId(), order.lines ?? []) };
  sessionStorage.setItem(KEY, JSON.stringify(made));
  return made;
}

export function unfinishedOrder(): Order | undefined {
  return JSON.parse(sessionStorage.getItem(KEY) ?? "null") ?? undefined;
}

export function finishOrder(): void {
  sessionStorage.removeItem(KEY);
}

export function isOpen(progress: Progress): boolean {
  if (progress.step !== "answered") return progress.step === "asking" || progress.step === "unreachable";
  const { outcome, reason } = progress.payment;
  return outcome === "waiting" || (outcome === "unconfirmed" && reason !== "cannot-tell");
}

async function send({ kind, amount, fields = { amount }, id }: Order): Promise<Progress> {
  try {
    const body = { ...fields, id, caller };
    return { step: "answered", payment: await call("POST", `till/${operationOf(kind)}`, body, TIMEOUT_MS) };
  } catch (error) {
    if (isRefusal(error, "till-busy")) return { step: "till-busy" };
    return error instanceof Refusal ? { step: "refused", why: errorText(error) } : { step: "unreachable" };
  }
}

/** The request may still be on its way, so it counts as not started only once the till has barred its id. */
async function giveUp({ id }: Order): Promise<Progress> {
  try {
    const payment = await call<Payment>("POST", "till/cancel", { id }, TIMEOUT_MS);
    return payment.outcome ? { step: "answered", payment } : { step: "unknown" };
  } catch {
    return { step: "unreachable" };
  }
}

async function ask(order: Order): Promise<Progress> {
  try {
    const payment = await call<Payment>("GET", `till/payments/${order.id}`, undefined, TIMEOUT_MS);
    return { step: "answered", payment };
  } catch (error) {
    if (isRefusal(error, "refused")) return { step: "refused", why: errorText(error) };
    return isRefusal(error, "not-found") ? giveUp(order) : { step: "unreachable" };
  }
}

/** Never resends by itself: an order that the till dropped could otherwise charge the next customer. */
export async function* progressOf(order: Order, sending: boolean): AsyncGenerator<Progress> {
  yield { step: "asking" };
  let progress = await (sending ? send(order) : ask(order));
  for (; isOpen(progress); progress = await ask(order)) {
    yield progress;
    await sleep(ASK_EVERY_MS);
  }
  yield progress;
}
