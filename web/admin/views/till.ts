import { AMOUNT_KINDS, type AmountKind } from "../../../src/model/payments.js";
import { button } from "../../shared/actions.js";
import { type Child, element, redrawing, row, setText } from "../../shared/dom.js";
import { money } from "../../shared/money.js";
import { PAYMENT_WORDS, describe, orderText } from "../../shared/wording.js";
import { call } from "../api.js";
import { hint, panel } from "../forms.js";
import { pay, refundButton } from "../payment-screen.js";
import type { UnitEvent, Payment } from "../types.js";
import type { Unit } from "../unit.js";
import { decimalsField } from "./decimals.js";

const MAX_DIGITS = 9;
const MAX_LINES = 8;
const KEYS = [..."123456789", "00", "0"];

/** Digits come in from the right, as at a card terminal. */
class Keypad {
  readonly display = element("output", { className: "amount", "aria-label": "Amount" });
  #digits = "";

  get amount(): number {
    return Number(this.#digits);
  }

  get keys(): HTMLElement {
    const digits = KEYS.map((key) => button(key, () => this.type(key)));
    return element(
      "div",
      "keypad",
      ...digits,
      button("⌫", () => this.erase(), "", "Delete a digit"),
    );
  }

  type(digits: string): void {
    const typed = (this.#digits + digits).replace(/^0+/, "");
    if (typed.length <= MAX_DIGITS) this.show(typed);
  }

  erase(): void {
    this.show(this.#digits.slice(0, -1));
  }

  show(digits: string): void {
    this.#digits = digits;
    setText(this.display, money(this.amount));
  }
}

function recentPanel(unit: Unit, owner: Element): HTMLElement {
  const list = element("ol", "list dotted");
  const elsewhere = row();
  const draw = redrawing<UnitEvent[]>(list, (events) =>
    events.map((event) => {
      const [text, tone] = describe(event) ?? [];
      return element("li", tone, element("span", "grow", text), refundButton(event, events));
    }),
  );
  const drawOpen = redrawing<Payment | null | undefined>(elsewhere, (open) =>
    open
      ? [
          element("p", "grow", `${orderText(open)} is waiting for a card.`),
          button("Cancel it", () => call("POST", "till/cancel", { id: open.id })),
        ]
      : [hint("With no payment open, a tap shows the card's balance here.")],
  );
  unit.watch(owner, () => {
    draw(unit.events.filter(({ event }) => event === "payment" || event === "check").slice(0, MAX_LINES));
    drawOpen(unit.status.till?.operation);
  });
  return panel("Lately", elsewhere, element("div", { role: "log", "aria-label": "Latest payments" }, list));
}

export function tillView(unit: Unit, owner: Element): Child[] {
  if (!unit.status.till) return [hint("This unit is a door. An admin can make it a till under Settings.")];
  const keypad = new Keypad();
  function begin(kind: AmountKind): void {
    if (keypad.amount > 0) pay({ kind, amount: keypad.amount });
    keypad.show("");
  }
  const charge = (): void => begin("sale");

  document.onkeydown = (event) => {
    const { key, target, ctrlKey, metaKey, altKey } = event;
    if (!owner.isConnected || ctrlKey || metaKey || altKey || document.querySelector("dialog")) return;
    if (target instanceof HTMLSelectElement) return;
    if (/^\d$/.test(key)) keypad.type(key);
    else if (key === "Backspace") keypad.erase();
    else if (key === "Escape") keypad.show("");
    else if (key === "Enter" && !(target as Element).matches("button, a")) charge();
    else return;
    // So that Enter charges, and does not press whichever button was used last.
    document.querySelector("h1")?.focus({ preventScroll: true });
    event.preventDefault();
  };

  keypad.show("");
  const actions = element(
    "div",
    "pay",
    ...AMOUNT_KINDS.map((kind) => kind !== "sale" && button(PAYMENT_WORDS[kind].button, () => begin(kind))),
    button(PAYMENT_WORDS.sale.button, charge, "primary"),
  );
  const pad = element(
    "section",
    { className: "panel", "aria-label": "Keypad" },
    keypad.display,
    keypad.keys,
    actions,
  );
  return [element("div", "columns", pad, element("div", "stack", recentPanel(unit, owner), decimalsField()))];
}
