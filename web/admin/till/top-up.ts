/** A top-up makes money out of nothing if it is taken for a sale, so it has its own colour and a question. */

import { button } from "../../shared/actions.js";
import { type Child, element, row, setText } from "../../shared/dom.js";
import { money } from "../../shared/money.js";
import { openDialog } from "../forms.js";
import { pay } from "../payment-screen.js";
import { keypad } from "./keypad.js";

const USUAL_AMOUNTS = [500, 1000, 2000, 5000];

/** `onBegun` is called once the cashier has confirmed. */
export function topUpSection(owner: Element, onBegun: () => void): Child[] {
  let amount = 0;
  /** 0 after one of the usual amounts, so that the next digit starts anew. */
  let typed = 0;
  const display = element("output", { className: "amount", "aria-label": "Amount to add" });
  const submit = button("Top up…", confirm, "primary large");

  function show(shown: number, byKeys = true): void {
    [amount, typed] = [shown, byKeys ? shown : 0];
    setText(display, `+ ${money(amount)}`);
    submit.disabled = amount === 0;
  }

  function confirm(): void {
    if (amount === 0) return;
    const dialog = openDialog("Top up a card?", (close) => {
      function begin(): void {
        close();
        onBegun();
        pay({ kind: "topup", amount });
      }
      return [
        element("p", "amount", `+ ${money(amount)}`),
        element("p", "", `This is not a sale. Take ${money(amount)} in cash first.`),
        row(button("Cancel", close, "large"), button("Cash received", begin, "primary large grow")),
      ];
    });
    dialog.dataset.kind = "topup";
  }

  show(0);
  return [
    element(
      "section",
      { className: "panel", "aria-label": "Top-up", "data-kind": "topup" },
      element("h2", "", "Add money to a card"),
      display,
      element("div", "usual", ...USUAL_AMOUNTS.map((it) => button(money(it), () => show(it, false)))),
      keypad(owner, () => typed, show, confirm),
      submit,
    ),
  ];
}
