/** What the payment screen says at each step, and what the cashier should do with the cash. */

import { PAYMENTS } from "../../src/model/payments.js";
import { sentence } from "../shared/actions.js";
import { money } from "../shared/money.js";
import { PAYMENT_WORDS, reasonText } from "../shared/wording.js";
import type { Order, Progress } from "./payment.js";
import { CASH_SIGNS } from "../../desk/ledger/cash-book.js";
import type { Payment } from "./types.js";

type Words = [tone: string, headline: string, advice: string];

function paymentWords({ outcome, kind, amount, reason, balance, uid }: Payment): Words {
  const why = reason ? `${sentence(reasonText(reason))}. ` : "";
  const holds = balance === undefined ? "" : `The card holds ${money(balance)}.`;
  const givesCash = CASH_SIGNS[kind] < 0;
  if (outcome === "waiting") {
    const advice = `Hold it on the reader until the beep.${givesCash ? " Hand over no cash yet." : ""}`;
    return ["plain", "Tap the card", advice];
  }
  if (outcome === "done" && givesCash)
    return ["good", `Hand over ${money(amount)}`, `${PAYMENT_WORDS[kind].done}, in cash. ${holds}`];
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
  const effect = undoing ? "If it had reached the card, that card's next tap here undoes it." : holds;
  return ["plain", "Cancelled", (reason === "timeout" ? why : "") + effect];
}

function stepWords(progress: Progress): Words {
  switch (progress.step) {
    case "answered":
      return paymentWords(progress.payment);
    case "refused":
      return ["bad", "Refused", `${progress.why}.`];
    case "till-busy":
      return [
        "warn",
        "Till busy",
        "Another payment is waiting for a card. Keep your customer's card off the reader until it has ended.",
      ];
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

/** It has ended, and is known not to count. */
export function hasFailed(progress: Progress): boolean {
  if (progress.step === "answered") return ["declined", "cancelled"].includes(progress.payment.outcome);
  return progress.step !== "asking" && progress.step !== "unreachable";
}

export function wordsFor({ kind }: Order, progress: Progress): Words {
  const [tone, headline, advice] = stepWords(progress);
  const owesCash = CASH_SIGNS[kind] > 0 && hasFailed(progress);
  return [tone, headline, owesCash ? `${advice} Try again, or give the cash back.` : advice];
}
