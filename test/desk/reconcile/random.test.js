import test from "ava";
import { reconcile } from "#desk/reconcile/index";
import { Random } from "#sim/random";
import { Tills } from "./tills.js";

const SEEDS = Number(process.env.SITE_SEEDS ?? 2);
const STEPS = 60;
const TILLS = [1, 2, 3];
const FIXED_PRICE_TILL = 3;

function trade(site, random, card) {
  const till = random.pick(TILLS);
  const how = random.chance(0.5)
    ? {}
    : {
        until: random.pick(["written", "written", "intent", 120 + random.below(120)]),
        powerCut: random.chance(0.3),
      };
  if (till === FIXED_PRICE_TILL) return site.tap(till, card, how);
  site.pay(till, random.pick(["sale", "sale", "topup"]), 10 * (1 + random.below(30)), card, how);
  if (random.chance(0.3)) site.call(till, "cancel");
  if (random.chance(0.3)) site.tap(till, card, random.chance(0.5) ? {} : { until: "written" });
}

/** The last till is only ever shown cards, so it settles nothing by itself. */
function runSite(seed, { clocks, cheats }) {
  const random = new Random(seed);
  const site = new Tills(4, { seed, clocks, settings: { [FIXED_PRICE_TILL]: { price: 70 } } });
  const cards = Array.from({ length: 5 }, () => site.newCard());
  for (const card of cards) site.pay(1, "topup", 3000, card);
  const copies = cards.slice(0, cheats).map((card) => card.copy());
  const lost = copies.map(() => 0);
  for (let step = 1; step <= STEPS; step++) {
    trade(site, random, random.pick(cards));
    if (step !== STEPS / 2) continue;
    copies.forEach((copy, i) => {
      site.pay(1, "sale", 15, cards[i]);
      site.pay(1, "sale", 15, cards[i]);
      lost[i] = site.balance(copy) - site.balance(cards[i]);
      cards[i].memory.set(copy.memory);
      site.pay(2, "sale", 5, cards[i]);
    });
  }
  for (const card of cards) site.tap(4, card);
  return { site, cards, lost };
}

function checkAgainstCards(t, report, { site, cards }) {
  t.deepEqual(
    report.cards,
    cards.map((card) => ({ uid: site.uid(card), balance: site.balance(card) })),
  );
  const { broughtForward, topups, refunds, sales, owed, wiped, lost, unexplained, onCards } = report.totals;
  t.is(broughtForward + topups + refunds - sales - owed - wiped + lost + unexplained, onCards);
}

function movedBy(report, till) {
  const sum = (rows, amountOf) =>
    rows.reduce((total, it) => total + (it.till === till ? amountOf(it) : 0), 0);
  const taken = sum(report.takings, (it) => it.topups.amount + it.refunds.amount - it.sales.amount);
  return taken - sum(report.owed, (it) => it.owed);
}

for (let seed = 1; seed <= SEEDS; seed++) {
  test(`an honest site's books match its cards through tears, cancels and power cuts, seed ${seed}`, (t) => {
    const run = runSite(seed, { clocks: seed % 2 === 0, cheats: 0 });
    const { ledgers, moved } = run.site;
    const report = reconcile(ledgers);
    t.true(report.balanced);
    t.true(ledgers.flat().some(({ outcome }) => outcome === "unconfirmed"));
    checkAgainstCards(t, report, run);
    for (const till of TILLS) t.is(movedBy(report, till), moved[till], `till ${till}`);

    const overlapping = ledgers.flatMap((all) => [
      all.slice(all.length >> 2),
      all,
      all.slice(0, all.length >> 1),
    ]);
    t.deepEqual(reconcile(overlapping.reverse()), report);
    t.deepEqual(reconcile([ledgers.flat()]), report);

    const partial = reconcile(ledgers.toSpliced(1, 1));
    t.like(partial, { balanced: false, missingTills: [2] });
    t.deepEqual(partial.restored, []);
    checkAgainstCards(t, partial, run);

    const later = reconcile(ledgers.map((all, i) => (i < TILLS.length ? all.slice(all.length >> 1) : all)));
    t.deepEqual([later.restored, later.gaps], [[], []]);
    checkAgainstCards(t, later, run);
  });

  test(`restored cards are named with what they gained, seed ${seed}`, (t) => {
    const run = runSite(seed, { clocks: true, cheats: 2 });
    const report = reconcile(run.site.ledgers);
    t.false(report.balanced);
    t.deepEqual(
      report.restored.map(({ uid, lost }) => [uid, lost]),
      run.lost.map((lost, i) => [run.site.uid(run.cards[i]), lost]),
    );
    checkAgainstCards(t, report, run);
  });
}
