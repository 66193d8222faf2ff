/**
 * One payment, from the keypad to its outcome. Its id is stored before it is sent, and stays until the cashier
 * has seen how it ended. After a lost reply or a reload the till is only asked about that id.
 */

import { toHex } from "../../src/bytes.js";
import { operationOf } from "../../src/model/payments.js";
import { errorText } from "../shared/actions.js";
import { Refusal, call, isRefusal, sleep } from "./api.js";
import type { Payment } from "./types.js";

const KEY = "wicket.payment";
const ASK_EVERY_MS = 300;
const TIMEOUT_MS = 5000;

export interface Order extends Pick<Payment, "kind" | "amount"> {
  id: string;
  /** For a refund: the sale's id, or the number of its record. */
  sale?: string | number;
}

export type Progress =
  | { step: "asking" | "unreachable" | "unknown" }
  | { step: "refused"; why: string }
  | { step: "answered"; payment: Payment };

export function newOrder(order: Omit<Order, "id">): Order {
  // randomUUID is missing from pages that come over plain HTTP.
  const made = { ...order, id: `web-${toHex(crypto.getRandomValues(new Uint8Array(8)))}` };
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

async function send({ kind, amount, sale, id }: Order): Promise<Progress> {
  try {
    const body = sale === undefined ? { amount, id } : { sale, id };
    return { step: "answered", payment: await call("POST", `till/${operationOf(kind)}`, body, TIMEOUT_MS) };
  } catch (error) {
    return error instanceof Refusal ? { step: "refused", why: errorText(error) } : { step: "unreachable" };
  }
}

async function ask({ id }: Order): Promise<Progress> {
  try {
    return { step: "answered", payment: await call("GET", `till/payments/${id}`, undefined, TIMEOUT_MS) };
  } catch (error) {
    if (isRefusal(error, "refused")) return { step: "refused", why: errorText(error) };
    return { step: isRefusal(error, "not-found") ? "unknown" : "unreachable" };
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
