import test from "ava";
import { reconcile } from "#desk/reconcile/index";
import { World } from "#sim/world";
import { eraseTrail } from "../../support/card-format.js";
import { Tills, recordsOf } from "./tills.js";

/** Two tills, and a card that got 1000 at the first. */
function loaded(options) {
  const site = new Tills(2, options);
  const card = site.newCard();
  site.pay(1, "topup", 1000, card);
  return { site, card, uid: site.uid(card) };
}

test("takings fall on the local day, and those with no clock stand apart", (t) => {
  const { site, card } = loaded();
  site.nowSeconds = Date.UTC(2027, 2, 29, 22, 30) / 1000;
  site.pay(2, "sale", 250, card);
  site.call(2, "refund", { sale: site.ledgers[1].at(-1).seq });
  site.tap(2, card);
  site.clocks = false;
  site.worlds[0].powerCut();
  site.pay(1, "sale", 40, card);
  const { takings } = reconcile(site.ledgers, { zone: "CET-1CEST,M3.5.0,M10.5.0/3" });
  t.deepEqual(
    takings.map(({ day, till, sales, topups, refunds }) => [
      day,
      till,
      sales.amount,
      topups.amount,
      refunds.amount,
    ]),
    [
      ["2027-03-29", 1, 0, 1000, 0],
      ["2027-03-30", 2, 250, 0, 250],
      [null, 1, 40, 0, 0],
    ],
  );
});

test("an unconfirmed payment is listed until another till finds it on the card", (t) => {
  const { site, card, uid } = loaded();
  site.payUnheard(1, "sale", 300, card);
  t.like(reconcile(site.ledgers), {
    balanced: true,
    unsettled: [{ uid, amount: 300 }],
    totals: { sales: 0 },
  });
  site.tap(2, card);
  const report = reconcile(site.ledgers);
  t.like(report, { balanced: true, settled: [{ uid, paid: true }], totals: { sales: 300, onCards: 700 } });
  t.deepEqual(report.unsettled, []);
});

test("a payment that never reached the card is settled by a sale elsewhere, or a much later check", (t) => {
  for (const later of [(site, card) => site.pay(2, "sale", 5, card), (site, card) => site.tap(2, card)]) {
    const { site, card } = loaded();
    site.pay(1, "sale", 300, card, { until: "intent" });
    site.nowSeconds += 3600;
    later(site, card);
    t.like(reconcile(site.ledgers), { settled: [{ paid: false }], totals: { onCards: site.balance(card) } });
  }
});

test("an abandoned sale is owed until its till returns it", (t) => {
  const { site, card } = loaded();
  site.payUnheard(1, "sale", 300, card);
  site.call(1, "cancel");
  site.tap(2, card);
  t.like(reconcile(site.ledgers), {
    balanced: true,
    owed: [{ owed: 300, tillWillRetry: true }],
    totals: { sales: 0 },
  });
  site.tap(1, card);
  t.like(reconcile(site.ledgers), { balanced: true, totals: { sales: 0, owed: 0, onCards: 1000 } });
});

test("an abandoned sale that its till can no longer recognise stays owed", (t) => {
  const { site, card } = loaded();
  site.payUnheard(1, "sale", 300, card);
  site.call(1, "cancel");
  site.pay(2, "sale", 10, card);
  site.pay(2, "sale", 10, card);
  eraseTrail(card);
  site.tap(1, card);
  t.like(reconcile(site.ledgers), {
    owed: [{ owed: 300, tillWillRetry: false }],
    totals: { sales: 20, onCards: 680 },
  });
});

test("a till's later doubt does not reopen a sale that it had confirmed", (t) => {
  const { site, card } = loaded();
  site.pay(1, "sale", 300, card);
  const before = reconcile(site.ledgers);
  const { seq, time, till, uid, kind, amount, intent } = site.ledgers[0].at(-1);
  const doubt = {
    seq: seq + 1,
    time,
    type: "settlement",
    till,
    uid,
    kind,
    amount,
    intent,
    result: "unknown",
  };
  const after = reconcile([[...site.ledgers[0], { ...doubt, abandoned: true }], site.ledgers[1]]);
  t.deepEqual([after.totals, after.unsettled, after.owed], [before.totals, [], []]);
});

test("an abandoned top-up that was spent is owed by the holder", (t) => {
  const { site, card } = loaded();
  site.payUnheard(1, "topup", 500, card);
  site.call(1, "cancel");
  site.pay(2, "sale", 1400, card);
  site.tap(1, card);
  t.like(reconcile(site.ledgers), { owed: [{ owed: -400, tillWillRetry: false }], totals: { onCards: 0 } });
});

for (const clocks of [true, false]) {
  test(`a copy that pays at another till is named, ${clocks ? "with" : "without"} clocks`, (t) => {
    const { site, card, uid } = loaded({ clocks });
    const copy = card.copy();
    site.pay(1, "sale", 300, card);
    site.pay(1, "sale", 200, card);
    site.pay(2, "sale", 100, copy);
    t.like(reconcile(site.ledgers), {
      balanced: false,
      restored: [{ uid, lost: 500 }],
      totals: { onCards: 900 },
    });
  });

  test(`a card that is wiped and issued anew is no fraud, ${clocks ? "with" : "without"} clocks`, (t) => {
    const { site, card, uid } = loaded({ clocks });
    site.issueAnew(1, card);
    site.pay(2, "topup", 70, card);
    t.like(reconcile(site.ledgers), {
      balanced: true,
      reissued: [{ uid, wiped: 1000 }],
      totals: { onCards: 70 },
    });
  });
}

test("a copy that was only refused is named, and has cost nothing", (t) => {
  const { site, card, uid } = loaded();
  const copy = card.copy();
  site.pay(1, "sale", 300, card);
  site.tap(1, copy);
  site.tap(1, card);
  t.like(reconcile(site.ledgers), {
    balanced: false,
    restored: [{ uid, lost: 0 }],
    totals: { onCards: 700 },
  });
});

test("a restore that makes a till repeat a torn sale loses the first try too", (t) => {
  const { site, card } = loaded();
  const copy = card.copy();
  site.payUnheard(1, "sale", 70, card);
  site.pay(2, "sale", 300, card);
  site.nowSeconds += 3600;
  site.tap(1, copy);
  site.pay(1, "sale", 5, copy);
  t.like(reconcile(site.ledgers), { restored: [{ lost: 370 }], totals: { onCards: 925 } });
});

test("a purse that pays days after it was wiped is a restored one", (t) => {
  const { site, card, uid } = loaded();
  const copy = card.copy();
  site.issueAnew(1, card);
  site.tap(1, card);
  site.nowSeconds += 2 * 86_400;
  site.pay(2, "sale", 400, copy);
  t.like(reconcile(site.ledgers), { restored: [{ uid, lost: 400 }], totals: { wiped: 1000, onCards: 0 } });
});

test("gaps, conflicts and an export that ends too early unbalance the books; a door does not", (t) => {
  const { site, card } = loaded();
  const early = site.ledgers[0];
  site.pay(1, "sale", 300, card);
  site.tap(2, card);
  const [first, second] = site.ledgers;
  const whole = reconcile([first, second]);
  t.true(whole.balanced);
  t.deepEqual(reconcile([recordsOf(new World()), first, second]), whole);
  t.like(reconcile([first.toSpliced(1, 2), second]), {
    balanced: false,
    gaps: [{ till: 1, from: 2, to: 3 }],
  });
  t.like(reconcile([early, second]), { balanced: false, unexplained: [{ till: 1, change: -300 }] });

  const { seq } = first.at(-1);
  const edited = first.with(-1, { ...first.at(-1), amount: 30 });
  const report = reconcile([first, edited, second]);
  t.like(report, { balanced: false, conflicts: [{ till: 1, from: seq, to: seq }] });
  t.deepEqual(reconcile([edited, first, second]), report);

  const mixed = site.ledgers.flatMap((all, i) => all.map((record) => ({ ...record, unit: `unit ${i}` })));
  t.deepEqual(reconcile([mixed.sort((a, b) => a.seq - b.seq)]), whole);
});

test("ledgers that lack their beginning bring balances forward", (t) => {
  const { site, card } = loaded();
  const skipped = site.ledgers[0].length;
  site.pay(1, "sale", 300, card);
  const totals = { broughtForward: 1000, sales: 300, onCards: 700 };
  t.like(reconcile([site.ledgers[0].slice(skipped)]), { balanced: true, totals });
  t.like(reconcile([site.ledgers[0].slice(-1)]), { balanced: true, totals });
});
