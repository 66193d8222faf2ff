/** Boards that are replaced, renumbered or restored from a copy. */

import test from "ava";
import { ledgerIdOf } from "#desk/ledger/identity";
import { reconcile } from "#desk/reconcile/index";
import { Tills } from "./tills.js";

function loaded(options) {
  const site = new Tills(2, options);
  const card = site.newCard();
  site.pay(1, "topup", 1000, card);
  return { site, card };
}

/** Returns the function that puts the copy back, and starts the till again. */
function copyFlash(site, till) {
  const world = site.worlds[till - 1];
  const copy = structuredClone(world.esp32.hardware.flash);
  return () => {
    for (const name in copy) world.esp32.hardware.flash[name].set(copy[name]);
    world.powerCut();
    world.play(world.booted());
  };
}

/** The report, which neither the order of the inputs, nor repeats, nor joining them into one may change. */
function books(t, ...ledgers) {
  const report = reconcile(ledgers);
  t.deepEqual(reconcile([...ledgers.toReversed(), ...ledgers]), report);
  t.deepEqual(reconcile([ledgers.flat()]), report);
  return report;
}

for (const clocks of [true, false]) {
  const when = clocks ? "with clocks" : "with no clock";

  test(`a replacement board with the same tillId is a ledger of its own, ${when}`, (t) => {
    const { site, card } = loaded({ clocks, settings: { 2: { tillId: 1 } } });
    site.pay(1, "sale", 300, card);
    for (const amount of [50, 20, 5]) site.pay(2, "sale", amount, card);
    const report = books(t, ...site.ledgers);
    t.like(report, { balanced: true, totals: { topups: 1000, sales: 375, onCards: 625 } });
    t.deepEqual(report.ledgers.map(({ ledger }) => ledger).sort(), site.ledgers.map(ledgerIdOf).sort());
    t.deepEqual(report.forks, []);
  });

  test(`a till that changes its tillId, and changes it back, keeps its ledger, ${when}`, (t) => {
    const { site, card } = loaded({ clocks });
    const exports = [site.ledgers[0]];
    for (const tillId of [2, 1]) {
      site.call(1, "setSettings", { tillId });
      site.pay(1, "sale", 100, card);
      exports.push(site.ledgers[0].slice(exports.at(-1).at(-1).seq - 1));
    }
    site.pay(2, "sale", 7, card);
    const report = books(t, ...exports, site.ledgers[1]);
    t.like(report, { balanced: true, totals: { broughtForward: 0, sales: 207, onCards: 793 } });
    t.is(new Set(report.ledgers.map(({ ledger }) => ledger)).size, 2);
  });

  test(`both branches of a restored till count, and what they share counts once, ${when}`, (t) => {
    const { site, card } = loaded({ clocks });
    const [restore, seq] = [copyFlash(site, 1), site.ledgers[0].length + 1];
    const branches = [300, 55, 21].map((amount) => {
      site.pay(1, "sale", amount, card);
      site.pay(1, "topup", 777, card);
      const [records] = site.ledgers;
      restore();
      return records;
    });
    const report = books(t, ...branches);
    t.like(report, { balanced: true, totals: { topups: 3331, sales: 376, onCards: 2955 } });
    t.is(report.forks.length, 2);
    t.is(Math.min(...report.forks.map((it) => it.seq)), seq);
    t.like(reconcile(branches.slice(1)), { balanced: false, unexplained: [{ change: 477 }] });
  });
}

test("a payment that was open in the copy, and is closed on both branches, counts once", (t) => {
  const { site, card } = loaded();
  site.payUnheard(1, "sale", 300, card);
  const restore = copyFlash(site, 1);
  site.tap(1, card);
  const [original] = site.ledgers;
  restore();
  site.tap(1, card);
  t.like(books(t, original, site.ledgers[0]), {
    balanced: true,
    totals: { sales: 300, onCards: 700, owed: 0 },
  });
});

test("an abandoned sale that both branches return leaves its holder in debt", (t) => {
  const { site, card } = loaded();
  site.payUnheard(1, "sale", 300, card);
  site.call(1, "cancel");
  const restore = copyFlash(site, 1);
  site.tap(1, card);
  const [original] = site.ledgers;
  restore();
  site.tap(1, card);
  t.is(site.balance(card), 1300);
  t.like(books(t, original, site.ledgers[0]).totals, { broughtForward: 0, owed: -300, onCards: 1300 });
});

test("an abandoned sale is returned under another tillId", (t) => {
  const { site, card } = loaded();
  site.payUnheard(1, "sale", 300, card);
  site.call(1, "cancel");
  site.call(1, "setSettings", { tillId: 7 });
  site.tap(1, card);
  t.like(books(t, site.ledgers[0]).totals, { broughtForward: 0, owed: 0, sales: 0, onCards: 1000 });
});

test("a branch that shares no record with the export before it leaves no gap", (t) => {
  const { site, card } = loaded();
  const [[before], restore] = [site.ledgers, copyFlash(site, 1)];
  site.pay(1, "sale", 300, card);
  const [original] = site.ledgers;
  restore();
  site.pay(1, "sale", 55, card);
  const report = reconcile([before, original, site.ledgers[0].slice(before.length)]);
  t.like(report, { balanced: true, forks: [{ seq: before.length + 1 }], totals: { sales: 355 } });
});

test("a file in which an earlier collector mixed two branches is made whole by the unit's own export", (t) => {
  const { site, card } = loaded();
  const restore = copyFlash(site, 1);
  site.pay(1, "sale", 300, card);
  const [original] = site.ledgers;
  restore();
  for (const amount of [777, 5, 6]) site.pay(1, "topup", amount, card);
  const [restored] = site.ledgers;
  const mixed = [...original, ...restored.slice(original.length)];
  t.like(books(t, mixed, restored), { balanced: true, totals: { topups: 1788, sales: 300, onCards: 1488 } });
});

test("a later board whose first records are missing has a gap", (t) => {
  const { site, card } = loaded({ settings: { 2: { tillId: 1 } } });
  site.pay(1, "sale", 1, card);
  for (const amount of [50, 20]) site.pay(2, "sale", amount, card);
  const [first, second] = site.ledgers;
  t.like(reconcile([first, second.slice(4)]), { balanced: false, gaps: [{ till: 1, from: 1, to: 4 }] });
});

test("an export by an earlier release, which drops later fields and types, is the same ledger", (t) => {
  const { site, card } = loaded({ settings: { 2: { price: 150, pulseMs: 100 } } });
  site.tap(2, card);
  const asEarlier = ({ type, seq, time, ...fields }) =>
    type === "pulse"
      ? { type: "unknown", seq, time }
      : { type, seq, time, ...fields, by: undefined, pulseOwed: undefined };
  const { ledgers } = site;
  t.deepEqual(reconcile([...ledgers.map((it) => it.map(asEarlier)), ...ledgers]), reconcile(ledgers));
});

test("an edited payment in the middle of an export is a conflict, and no branch", (t) => {
  const { site, card } = loaded();
  for (const amount of [300, 20]) site.pay(1, "sale", amount, card);
  const [records] = site.ledgers;
  const edited = records.map((it) => (it.amount === 300 ? { ...it, amount: 30 } : it));
  const from = records.find(({ amount }) => amount === 300).seq;
  const report = books(t, records, edited);
  t.like(report, { balanced: false, conflicts: [{ from, to: from + 1 }], totals: { sales: 320 } });
  t.deepEqual(report.forks, []);
});
