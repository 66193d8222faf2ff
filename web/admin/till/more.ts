/** The rarer payments, for those who may make them. */

import { button } from "../../shared/actions.js";
import { type Child, element, redrawing, row } from "../../shared/dom.js";
import { amountField, amountOf } from "../amount-field.js";
import { type Values, form, hint, input, openDialog, panel, select } from "../forms.js";
import { pay } from "../payment-screen.js";
import type { Order } from "../payment.js";
import type { Unit } from "../unit.js";
import { decimalsField } from "../views/decimals.js";

type Wanted = Omit<Order, "id">;

const uidField = (label: string, help: string): HTMLElement =>
  input(label, "uid", { required: true, spellcheck: false, autocapitalize: "characters" }, help);

/** `shortcut` is a second button, whose order needs none of the fields. */
function askFor(
  title: string,
  fields: Child[],
  verb: string,
  orderOf: (values: Values) => Wanted,
  shortcut?: [text: string, order: Wanted],
): void {
  openDialog(title, (close) => {
    function begin(order: Wanted): void {
      close();
      pay(order);
    }
    const other = shortcut && button(shortcut[0], () => begin(shortcut[1]));
    return [form(fields, verb, (values) => begin(orderOf(values)), other, button("Cancel", close))];
  });
}

function payOut(): void {
  askFor(
    "Pay out in cash",
    [amountField("Amount", "amount")],
    "Pay out",
    ({ amount }) => ({ kind: "payout", amount: amountOf(amount) }),
    ["Pay out all", { kind: "payout", amount: 0, all: true, fields: { all: true } }],
  );
}

function transfer(): void {
  const fields = [
    uidField("UID of the lost card", "An admin must first revoke it, at every till."),
    amountField("Its balance", "amount", undefined, "The treasurer finds it with wicket reconcile."),
  ];
  askFor("Transfer to a new card", fields, "Transfer", (values) => {
    const amount = amountOf(values.amount);
    return { kind: "transfer", amount, fields: { lostUid: values.uid.trim(), amount } };
  });
}

function repay(): void {
  const sides: [string, string][] = [
    ["repayment", "We owe the card's holder"],
    ["clawback", "The card's holder owes us"],
  ];
  const fields = [
    uidField("UID of the card", "As wicket reconcile names it. Only this card is accepted."),
    select("Who owes", "kind", sides, "repayment"),
    amountField("Amount", "amount"),
  ];
  askFor("Settle a debt", fields, "Settle", (values) => {
    const [kind, amount] = [values.kind as Order["kind"], amountOf(values.amount)];
    return { kind, amount, fields: { uid: values.uid.trim(), owed: kind === "clawback" ? -amount : amount } };
  });
}

function task(title: string, text: string, control: HTMLElement | false | undefined): HTMLElement {
  return panel(title, hint(control ? text : `${text} Ask an admin.`), row(control));
}

export function moreSection(unit: Unit, owner: Element, editProducts: () => void): Child[] {
  const isAdmin = unit.role === "admin";
  const tasks = element("div", "stack");
  const draw = redrawing<(boolean | undefined)[]>(tasks, ([mayPayOut, mayTransfer]) => [
    isAdmin &&
      task("Products", "The names and prices on every phone.", button("Edit products", editProducts)),
    task("Payout", "Gives the money on a card back in cash.", mayPayOut && button("Pay out…", payOut)),
    task("Lost card", "Puts its balance on a new card.", mayTransfer && button("Transfer…", transfer)),
    task("Debt", "Puts right a payment that was cut short.", isAdmin && button("Settle a debt…", repay)),
  ]);
  unit.watch(owner, () => draw([unit.status.till?.mayPayOut, unit.status.till?.mayTransfer]));
  return [tasks, decimalsField()];
}
