/** Take-backs, payouts, transfers and repayments, from real tills to the books. */

import test from "ava";
import { reconcile } from "#desk/reconcile/index";
import { PAYMENTS, PAYMENT_KINDS } from "#src/model/payments";
import { Tills } from "./tills.js";

function loaded(options) {
  const site = new Tills(2, options);
  const card = site.newCard();
  site.pay(1, "topup", 1000, card);
  return { site, card, uid: site.uid(card) };
}

/** The report, once its totals have been found to add up. */
function books(t, site) {
  const report = reconcile(site.ledgers);
  const { broughtForward, owed, repaid, wiped, replaced, lost, unexplained, onCards } = report.totals;
  const paid = PAYMENT_KINDS.reduce((sum, kind) => sum + PAYMENTS[kind].sign * report.totals[`${kind}s`], 0);
  t.is(broughtForward + paid - owed - repaid - wiped - replaced + lost + unexplained, onCards);
  t.is(
    report.cards.reduce((sum, { balance }) => sum + balance, 0),
    onCards,
  );
  return report;
}

function transfer(site, till, lostUid, amount) {
  const card = site.newCard(till);
  site.call(till, "putCard", { uid: lostUid, enabled: false });
  site.call(till, "transfer", { lostUid, amount });
  site.tap(till, card);
  return card;
}

function repay(site, card, owed) {
  site.call(2, "repay", { uid: site.uid(card), owed });
  site.tap(2, card);
}

/** Till 1 abandons a payment that reached the card, and the card never comes back to it. */
function abandon(site, kind, amount, card) {
  site.payUnheard(1, kind, amount, card);
  site.call(1, "cancel");
  site.tap(2, card);
}

test("payouts, take-backs and partial refunds are neither sales nor top-ups", (t) => {
  const { site, card } = loaded();
  for (const [kind, amount] of [
    ["sale", 300],
    ["topup", 500],
  ]) {
    site.call(1, kind, { amount, id: kind });
    site.tap(1, card);
    site.call(1, "refund", { sale: kind, amount: 100 });
    site.tap(1, card);
  }
  site.pay(2, "payout", 200, card);
  site.call(2, "payout", { all: true });
  site.tap(2, card);
  const totals = { sales: 300, topups: 1500, refunds: 100, takebacks: 100, payouts: 1200, onCards: 0 };
  t.like(books(t, site), { balanced: true, totals });
});

test("the record of a pulse is no payment and leaves no gap", (t) => {
  const { site, card } = loaded({ settings: { 2: { price: 150, pulseMs: 100 } } });
  site.tap(2, card);
  t.is(site.ledgers[1].at(-1).type, "pulse");
  t.like(books(t, site), { balanced: true, totals: { sales: 150, onCards: 850 } });
});

for (const clocks of [true, false]) {
  const when = clocks ? "with clocks" : "with no clock";

  test(`a transfer writes the lost card's balance off, ${when}`, (t) => {
    const { site, card, uid } = loaded({ clocks });
    site.pay(2, "sale", 300, card);
    transfer(site, 1, uid, 700);
    const report = books(t, site);
    t.like(report, { balanced: true, totals: { topups: 1000, transfers: 700, replaced: 700, onCards: 700 } });
    t.deepEqual(report.cards[0], { uid, balance: 0, replaced: 700 });
    t.deepEqual(report.transferFaults, []);
  });

  test(`what a lost card spends after its transfer is named, ${when}`, (t) => {
    const { site, card, uid } = loaded({ clocks });
    transfer(site, 1, uid, 1000);
    site.pay(2, "sale", 300, card);
    const report = books(t, site);
    t.like(report, { balanced: false, totals: { sales: 300, replaced: 700, onCards: 1000 } });
    t.like(report.transferFaults, [{ lostUid: uid, fault: "spent-afterwards", amount: 300 }, undefined]);
  });
}

for (const [amount, fault, balanced] of [
  [1200, "too-much", false],
  [800, "too-little", true],
]) {
  test(`a transfer of ${fault} is named`, (t) => {
    const { site, uid } = loaded();
    transfer(site, 2, uid, amount);
    t.like(books(t, site), {
      balanced,
      transferFaults: [{ fault, amount: 200 }],
      totals: { onCards: amount },
    });
  });
}

test("a second transfer at another till is named, as is one of a card that no till has seen", (t) => {
  const { site, uid } = loaded();
  transfer(site, 2, uid, 1000);
  transfer(site, 1, uid, 1000);
  transfer(site, 1, "FFEEDDCC", 50);
  t.like(books(t, site).transferFaults, [
    { lostUid: uid, fault: "repeated", amount: 1000 },
    { lostUid: "FFEEDDCC", fault: "too-much", amount: 50 },
  ]);
});

test("a lost card that is found and issued anew starts afresh", (t) => {
  const { site, card, uid } = loaded();
  transfer(site, 1, uid, 1000);
  site.issueAnew(2, card);
  site.pay(2, "topup", 400, card);
  site.pay(2, "sale", 100, card);
  t.like(books(t, site), { balanced: true, totals: { replaced: 1000, wiped: 0, onCards: 1300 } });
});

test("repayments close a debt, and one that exceeds it is named", (t) => {
  const { site, card } = loaded();
  abandon(site, "sale", 300, card);
  repay(site, card, 100);
  t.like(books(t, site), { balanced: true, owed: [{ owed: 200, repaid: 100 }], totals: { owed: 200 } });
  repay(site, card, 200);
  const closed = books(t, site);
  t.like(closed, { balanced: true, totals: { owed: 0, repayments: 300, topups: 1000, onCards: 1000 } });
  t.deepEqual(closed.owed, []);
  repay(site, card, 50);
  t.like(books(t, site), { balanced: false, overpaid: [{ kind: "repayment", excess: 50 }] });
});

test("a clawback closes the holder's debt, and a repayment does not", (t) => {
  const { site, card } = loaded();
  abandon(site, "topup", 500, card);
  repay(site, card, 20);
  t.like(books(t, site), { owed: [{ owed: -500 }], overpaid: [{ excess: 20 }] });
  repay(site, card, -500);
  t.like(books(t, site).totals, { owed: 0, clawbacks: 500, sales: 0, onCards: 1020 });
});
