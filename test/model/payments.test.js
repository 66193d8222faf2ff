/** Goes through the table of payment kinds, so that a new kind is tried from the till to the books. */

import test from "ava";
import { reconcile } from "#desk/reconcile/index";
import { reportLines } from "#desk/reconcile/report-text";
import { AMOUNT_KINDS, PAYMENTS, PAYMENT_KINDS, refundKindOf } from "#src/model/payments";
import { Tills } from "../desk/reconcile/tills.js";

const [LOADED, MAX_SALE, MAX_BALANCE] = [1000, 600, 1500];

function loaded() {
  const site = new Tills(1);
  const card = site.newCard();
  site.pay(1, "topup", LOADED, card);
  site.call(1, "setSettings", { maxSale: MAX_SALE, maxBalance: MAX_BALANCE });
  return { site, card };
}

for (const kind of AMOUNT_KINDS) {
  const { sign, limit, noun, refundedAs } = PAYMENTS[kind];

  test(`a ${noun} moves the balance by its sign, and has its own column in the books`, (t) => {
    const { site, card } = loaded();
    site.pay(1, kind, 300, card);
    const onCards = LOADED + sign * 300;
    t.is(site.balance(card), onCards);
    const report = reconcile(site.ledgers);
    const [column, amount] = [`${kind}s`, kind === "topup" ? LOADED + 300 : 300];
    t.like(report, { balanced: true, totals: { [column]: amount, onCards } });
    t.like(report.takings, [{ day: "2027-03-29", [column]: { amount } }]);
    t.regex(
      reportLines(report, new Map()).join("\n"),
      new RegExp(`^ +${noun}s +${((sign * amount) / 100).toFixed(2)}$`, "im"),
    );
  });

  test(`a ${noun} is held to its own limit and to no other`, (t) => {
    const { site, card } = loaded();
    // Above maxSale, and as a credit above maxBalance.
    site.pay(1, kind, 700, card);
    const reason = { maxSale: "sale-limit", maxBalance: "card-limit", none: undefined }[limit];
    t.is(site.ledgers[0].findLast(({ type }) => type === "payment").reason, reason);
    t.is(site.balance(card), reason ? LOADED : LOADED + sign * 700);
  });

  test(`a ${noun} ${refundedAs ? "is undone by its refund" : "cannot be refunded"}`, (t) => {
    const { site, card } = loaded();
    site.call(1, kind, { amount: 300, id: "first" });
    site.tap(1, card);
    const refund = () => site.call(1, "refund", { sale: "first" });
    if (!refundedAs) return t.throws(refund, { message: /no finished sale/ });
    t.is(refund().kind, refundedAs);
    site.tap(1, card);
    t.is(site.balance(card), LOADED);
  });
}

test("each kind that a refund opens takes back some other kind", (t) => {
  const refunds = PAYMENT_KINDS.filter((kind) => PAYMENTS[kind].openedBy === "refund");
  t.deepEqual(new Set(PAYMENT_KINDS.flatMap((kind) => refundKindOf(kind) ?? [])), new Set(refunds));
});

test("a kind of a later release has no refund", (t) => {
  t.is(refundKindOf("unknown-9"), undefined);
});
