/** Covers the whole page while a payment is under way. Only its own buttons end it. */

import { PAYMENTS, refundKindOf } from "../../src/model/payments.js";
import { button, sentence } from "../shared/actions.js";
import { type Child, element, redrawing, row, setText } from "../shared/dom.js";
import { money } from "../shared/money.js";
import { PAYMENT_WORDS, orderText, reasonText } from "../shared/wording.js";
import { call } from "./api.js";
import { confirmed } from "./forms.js";
import {
  type Order,
  type Progress,
  finishOrder,
  isOpen,
  newOrder,
  progressOf,
  unfinishedOrder,
} from "./payment.js";
import type { UnitEvent, Payment } from "./types.js";

type Words = [tone: string, headline: string, advice: string];

const BUZZ_MS = [200, 100, 200, 100, 200];

function paymentWords({ outcome, kind, reason, balance, uid }: Payment): Words {
  const why = reason ? `${sentence(reasonText(reason))}. ` : "";
  const holds = balance === undefined ? "" : `The card holds ${money(balance)}.`;
  if (outcome === "waiting") return ["plain", "Tap the card", "Hold it on the reader until the beep."];
  if (outcome === "done") return ["good", PAYMENT_WORDS[kind].done, holds];
  if (outcome === "declined") return ["bad", "Declined", why + holds];
  if (reason === "cannot-tell")
    return ["warn", "Not confirmed", `${why}Reconciling the site's ledgers settles it.`];
  if (outcome === "unconfirmed")
    return [
      "urgent",
      "Tap again",
      "The card left too soon. Hand nothing over until the same card is back. It will not count twice.",
    ];
  const undoing = uid && PAYMENTS[kind].openedBy !== "refund" && balance === undefined;
  return [
    "plain",
    "Cancelled",
    undoing ? "If it had reached the card, that card's next tap here undoes it." : holds,
  ];
}

function wordsFor(progress: Progress): Words {
  switch (progress.step) {
    case "answered":
      return paymentWords(progress.payment);
    case "refused":
      return ["bad", "Refused", progress.why];
    case "asking":
      return ["plain", "One moment", ""];
    case "unreachable":
      return [
        "warn",
        "No answer yet",
        "Do not enter it again. This page keeps asking the till how it ended.",
      ];
    case "unknown":
      return ["warn", "Not started", "The till has no such payment, so no money has moved."];
  }
}

function showPayment(order: Order, sending: boolean): void {
  const headline = element("h2", { tabIndex: -1 });
  const advice = element("p");
  const actions = row();
  const words = element(
    "div",
    { className: "stack", role: "alert" },
    element("p", "order", orderText(order)),
    headline,
    advice,
  );
  const screen = element("dialog", { "aria-label": "Payment" }, words, actions);
  let ended = false;

  function end(): void {
    ended = true;
    finishOrder();
    screen.close();
    screen.remove();
    document.querySelector("h1")?.focus({ preventScroll: true });
  }

  /** The order may still be on its way, so the till is told never to open it. */
  async function discard(): Promise<void> {
    const { outcome } = await call<{ outcome?: string }>("POST", "till/cancel", { id: order.id });
    if (outcome) await follow(false);
    else end();
  }

  function buttonsFor(progress: Progress): Child[] {
    if (progress.step === "unknown")
      return [button("Try again", () => follow(true), "primary"), button("Discard", discard)];
    if (!isOpen(progress)) return [button("Next customer", end, "primary")];
    return [
      progress.step === "answered" &&
        button("Cancel payment", () => call("POST", "till/cancel", { id: order.id })),
    ];
  }

  const drawButtons = redrawing(actions, buttonsFor);

  async function follow(send: boolean): Promise<void> {
    for await (const progress of progressOf(order, send)) {
      const [tone, title, text] = wordsFor(progress);
      if (headline.textContent === title) continue;
      screen.className = `payment ${tone}`;
      setText(headline, title);
      setText(advice, text);
      drawButtons(progress);
      // A second Enter at the keypad must not land on Cancel.
      (isOpen(progress) ? headline : actions.querySelector("button"))?.focus();
      if (tone === "urgent" && navigator.userActivation?.hasBeenActive) navigator.vibrate?.(BUZZ_MS);
    }
  }

  // Escape must not close the dialog. Browsers ignore preventDefault on a second Escape, so reopen it too.
  screen.oncancel = (event) => event.preventDefault();
  screen.onclose = () => ended || screen.showModal();
  document.body.append(screen);
  screen.showModal();
  void follow(sending);
}

export function pay(order: Omit<Order, "id">): void {
  if (!unfinishedOrder()) showPayment(newOrder(order), true);
}

/** After a reload, or after signing in again. */
export function resumePayment(): void {
  const order = unfinishedOrder();
  if (order) showPayment(order, false);
}

/** A refund button, for a finished sale that no record in `others` has refunded. The till checks again. */
export function refundButton(sale: UnitEvent, others: UnitEvent[]): Child {
  const kind = refundKindOf(sale.kind);
  if (!kind || sale.outcome !== "done") return undefined;
  if (others.some(({ refundOf, outcome }) => refundOf === sale.seq && outcome === "done")) return undefined;
  const verb = PAYMENT_WORDS[kind].button;
  const label = `${verb} ${money(sale.amount)}`;
  const refund = async (): Promise<void> => {
    if (await confirmed(`${label}?`, "The card that paid must be tapped.", verb))
      pay({ kind, amount: Number(sale.amount), sale: sale.seq });
  };
  return button(verb, refund, "", label);
}
