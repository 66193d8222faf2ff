/** Covers the whole page while a payment is under way. Only its own buttons end it. */

import { button } from "../shared/actions.js";
import { type Child, element, redrawing, row, setText } from "../shared/dom.js";
import { orderText } from "../shared/wording.js";
import { call } from "./api.js";
import { openDialog } from "./forms.js";
import { hasFailed, wordsFor } from "./payment-words.js";
import {
  type Order,
  type Progress,
  finishOrder,
  isOpen,
  newOrder,
  progressOf,
  unfinishedOrder,
} from "./payment.js";
import { isSameTab } from "./tab.js";
import { basket } from "./till/basket.js";

const BUZZ_MS = [200, 100, 200, 100, 200];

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
  const screen = element("dialog", { "aria-label": "Payment", "data-kind": order.kind }, words, actions);
  const isSale = order.kind === "sale";
  let ended = false;

  function end(): void {
    ended = true;
    finishOrder();
    screen.close();
    screen.remove();
    document.querySelector("h1")?.focus({ preventScroll: true });
  }

  function nextCustomer(): void {
    if (isSale) basket.clear();
    end();
    scrollTo(0, 0);
  }

  /** Under a new id, as the till keeps the old one's outcome. */
  function tryAgain(): void {
    end();
    pay(order);
  }

  function buttonsFor(progress: Progress): Child[] {
    if (hasFailed(progress))
      return [
        button("Try again", tryAgain, "primary"),
        isSale && button("Back to basket", end),
        button("Next customer", nextCustomer),
      ];
    if (!isOpen(progress)) return [button("Next customer", nextCustomer, "primary")];
    return [
      progress.step === "answered" &&
        button("Cancel payment", () => call("POST", "till/cancel", { id: order.id })),
    ];
  }

  const drawButtons = redrawing(actions, buttonsFor);

  async function follow(): Promise<void> {
    for await (const progress of progressOf(order, sending)) {
      const [tone, title, text] = wordsFor(order, progress);
      if (headline.textContent === title) continue;
      screen.className = `payment ${tone}`;
      setText(headline, title);
      setText(advice, text);
      drawButtons(progress);
      // A second Enter at the keypad must not land on Cancel, or on Try again.
      (isOpen(progress) || hasFailed(progress) ? headline : actions.querySelector("button"))?.focus();
      if (tone === "urgent" && navigator.userActivation?.hasBeenActive) navigator.vibrate?.(BUZZ_MS);
    }
  }

  // Escape must not close the dialog. Browsers ignore preventDefault on a second Escape, so reopen it too.
  screen.oncancel = (event) => event.preventDefault();
  screen.onclose = () => ended || screen.showModal();
  document.body.append(screen);
  screen.showModal();
  void follow();
}

export function pay(order: Omit<Order, "id">): void {
  if (!unfinishedOrder()) showPayment(newOrder(order), true);
}

/** The order of the tab that this one was copied from. Taken at once, or a reload would make it this tab's. */
const inherited = isSameTab ? undefined : unfinishedOrder();
if (inherited) finishOrder();

/** After a reload, or after signing in again. */
export function resumePayment(): void {
  const order = unfinishedOrder();
  if (order) return showPayment(order, false);
  if (!inherited) return;
  const advice = `${orderText(inherited)} was begun before this tab was copied or reopened. Look in the first tab, or under Payments, before you enter it again.`;
  openDialog("Another tab's payment", (close) => [element("p", "", advice), row(button("OK", close))]);
}
