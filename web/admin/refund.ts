import { refundKindOf } from "../../src/model/payments.js";
import { button } from "../shared/actions.js";
import type { Child } from "../shared/dom.js";
import { money } from "../shared/money.js";
import { PAYMENT_WORDS, orderText } from "../shared/wording.js";
import { amountField, amountOf } from "./amount-field.js";
import { form, hint, openDialog } from "./forms.js";
import { pay } from "./payment-screen.js";
import type { UnitEvent } from "./types.js";

/** For a finished sale or top-up of which the records in `others` leave something. The till checks again. */
export function refundButton(payment: UnitEvent, others: UnitEvent[]): Child {
  const kind = refundKindOf(payment.kind);
  if (!kind || payment.outcome !== "done") return undefined;
  const left = others
    .filter(({ refundOf, outcome }) => refundOf === payment.seq && outcome === "done")
    .reduce((rest, { amount }) => rest - Number(amount), Number(payment.amount));
  if (left <= 0) return undefined;
  const verb = PAYMENT_WORDS[kind].button;
  const ask = (): unknown =>
    openDialog(orderText(payment), (close) => [
      hint("The same card must be tapped."),
      form(
        [amountField("Amount", "amount", left, `All that is left is ${money(left)}. Enter less for a part.`)],
        verb,
        (values) => {
          const amount = amountOf(values.amount, 1, left);
          close();
          pay({ kind, amount, fields: { sale: payment.seq, amount } });
        },
        button("Cancel", close),
      ),
    ]);
  return button(verb, ask, "", `${verb} ${money(left)}`);
}
