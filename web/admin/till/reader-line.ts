/** One line on what the reader is doing: a payment that waits, or a balance that was asked for. */

import { button } from "../../shared/actions.js";
import { element, redrawing } from "../../shared/dom.js";
import { describe, orderText } from "../../shared/wording.js";
import { call } from "../api.js";
import { confirmed } from "../forms.js";
import { unfinishedOrder } from "../payment.js";
import type { Payment, UnitEvent } from "../types.js";
import type { Unit } from "../unit.js";

/** Short, so that a balance is not taken for the next customer's. */
const BALANCE_MS = 10_000;

async function cancelOther(open: Payment): Promise<void> {
  const consequence = `${orderText(open)} was opened elsewhere. Its customer may be about to tap.`;
  if (await confirmed("Cancel another cashier's payment?", consequence, "Cancel their payment"))
    await call("POST", "till/cancel", { id: open.id });
}

export function readerLine(unit: Unit, owner: Element): HTMLElement {
  const line = element("div", { className: "reader-line", role: "status" });
  let check: UnitEvent | undefined;
  let ownId: string | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const draw = redrawing<[Payment | undefined, UnitEvent | undefined]>(line, ([open, tap]) => {
    if (open) {
      const state = open.outcome === "unconfirmed" ? "Tap again" : "Busy";
      const text = `${state}: ${orderText(open).toLowerCase()}${open.by ? `, by ${open.by}` : ""}`;
      return [element("b", "warn", text), button("Cancel…", () => cancelOther(open), "link")];
    }
    const [text, tone] = (tap && describe(tap)) ?? [];
    return [text ? element("b", tone, text) : element("small", "", "Tap a card to see its balance.")];
  });
  function update(): void {
    const open = unit.status.till?.operation ?? undefined;
    // The status lags, and may still show this tab's payment after its screen has closed.
    ownId = unfinishedOrder()?.id ?? ownId;
    draw([ownId && open?.id === ownId ? undefined : open, check]);
  }
  function showCheck(tap?: UnitEvent): void {
    check = tap;
    clearTimeout(timer);
    if (tap) timer = setTimeout(showCheck, BALANCE_MS);
    update();
  }
  unit.watch(owner, (news) => {
    const tap = news.filter(({ event }) => event === "check" || event === "payment").at(-1);
    if (tap) showCheck(tap.event === "check" ? tap : undefined);
    else update();
  });
  return line;
}
