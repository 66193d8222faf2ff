/** The hub's books against the command line's, on the ledgers of simulated tills. */

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { withBasket } from "#desk/ledger/basket-id";
import { booksService } from "#hub/books/books";
import { recordsService } from "#hub/records/records";
import { unitsService } from "#hub/units/units";
import { Random } from "#sim/random";
import { describeRecord } from "#src/core/events";
import { Tills } from "../../desk/reconcile/tills.js";
import { wicket } from "../../support/command.js";
import { openHub } from "../support/hub.js";
import { CAKE, COLA, checked } from "./support.js";

const DAYS = "from=2027-03-28&to=2027-04-03";
const exported = (ledger) => ledger.map((record) => JSON.parse(JSON.stringify(describeRecord(record))));

async function openBooks(t) {
  const site = await openHub(t);
  const units = site.hub.service(unitsService);
  const ids = [
    units.named("canteen"),
    ...["bar", "wash"].map((name) => units.add({ name, kind: "till" })),
  ].map(({ id }) => id);
  site.takeIn = (ledgers) =>
    ledgers.forEach((it, at) => site.hub.service(recordsService).add(ids[at], "A".repeat(16), exported(it)));
  site.reconcile = async (ledgers, ...flags) => {
    const paths = ledgers.map((it, at) => {
      writeFileSync(
        join(site.folder, `${at}.jsonl`),
        exported(it)
          .map((record) => `${JSON.stringify(record)}\n`)
          .join(""),
      );
      return `${at}.jsonl`;
    });
    return (await wicket(["reconcile", ...paths, ...flags], { cwd: site.folder })).stdout;
  };
  return site;
}

/** One card that has been set back to an older balance, at a loss of 5.00. */
function cheatedTills() {
  const tills = new Tills(2);
  const card = tills.newCard();
  tills.pay(1, "topup", 1000, card);
  const copy = card.copy();
  for (const amount of [300, 200]) tills.pay(1, "sale", amount, card);
  tills.pay(2, "sale", 100, copy);
  return tills;
}

test("hub and command line agree to the cent, through tears and power cuts and however the records arrive", async (t) => {
  const site = await openBooks(t);
  const { treasurer, folder } = site;
  await treasurer.put("/api/books/day-start", { time: "06:00" });
  const [tills, random] = [new Tills(3, { settings: { 3: { price: 70 } } }), new Random(7)];
  const cards = Array.from({ length: 3 }, () => tills.newCard());
  for (const card of cards) tills.pay(1, "topup", 3000, card);
  for (let step = 1; step <= 30; step++) {
    const [till, card] = [random.pick([1, 2, 3]), random.pick(cards)];
    const how = random.chance(0.5)
      ? {}
      : { until: random.pick(["written", "intent"]), powerCut: random.chance(0.3) };
    tills.nowSeconds += 3 * 3600;
    if (till === 3) tills.tap(till, card, how);
    else tills.pay(till, random.pick(["sale", "sale", "topup"]), 10 * (1 + random.below(30)), card, how);
    if (till !== 3 && random.chance(0.3)) tills.call(till, "cancel");
    if (step % 6 > 0) continue;
    site.takeIn(tills.ledgers.slice(0, 1 + random.below(3)));
    await treasurer.get("/api/books/export?table=totals");
  }
  site.takeIn(tills.ledgers);

  const report = JSON.parse(await site.reconcile(tills.ledgers, "--json"));
  const { books } = await checked(treasurer, "/api/books/findings");
  t.true(report.totals.sales > 0 && report.takings.length > 6);
  t.deepEqual(books.totals, report.totals);
  t.deepEqual(
    books.findings.map(({ id }) => id),
    report.findings.map(({ id }) => id),
  );
  for (const { uid, balance } of report.cards)
    t.like(await treasurer.get(`/api/books/cards/${uid}`), { balance });
  for (const table of ["takings", "cards"])
    t.is(
      await treasurer.get(`/api/books/export?table=${table}&${DAYS}`),
      await site.reconcile(tills.ledgers, "--table", table),
    );

  const { takings } = await treasurer.get(`/api/books/takings?${DAYS}`);
  const sales = (rows) => rows.reduce((sum, row) => sum + row.sales.amount, 0);
  for (const row of takings.days)
    t.is(row.sales.amount, sales(report.takings.filter(({ day }) => day === row.day)));
  t.is(sales(takings.tills), report.totals.sales);
  t.is(
    takings.products.reduce((sum, { amount }) => sum + amount, 0),
    report.totals.sales,
  );

  writeFileSync(join(folder, "all.jsonl"), await treasurer.get("/api/books/export?table=records"));
  const audit = JSON.parse((await wicket(["reconcile", "all.jsonl", "--json"], { cwd: folder })).stdout);
  t.deepEqual([audit.totals, audit.takings], [report.totals, report.takings]);
});

test("sales count for their products at the price of their day, and those without a clock stand apart", async (t) => {
  const { treasurer, takeIn } = await openBooks(t);
  const dearer = { ...COLA, price: 300 };
  for (const products of [[COLA, CAKE], [dearer]])
    await treasurer.put("/api/products", { products: products.map((it) => ({ ...it, tills: null })) });
  const tills = new Tills(3, { settings: { 3: { price: 70 } } });
  const card = tills.newCard();
  tills.pay(1, "topup", 5000, card);
  const sell = (stem, amount, ...lines) => {
    tills.call(1, "sale", { amount, id: withBasket(`web-0000000000${stem}`, lines) });
    tills.tap(1, card);
  };
  sell(1, 730, { ...COLA, count: 2 }, { ...CAKE, count: 1 });
  sell(2, 300, { ...dearer, count: 1 });
  sell(3, 9000, { ...dearer, count: 30 });
  tills.tap(3, card);
  tills.clocks = false;
  tills.pay(2, "sale", 40, card);
  takeIn(tills.ledgers);

  const { takings } = await checked(treasurer, `/api/books/takings?${DAYS}`);
  t.deepEqual(takings.products, [
    { name: "Cola", count: 3, amount: 800 },
    { name: CAKE.name, count: 1, amount: 180 },
    { name: "Fixed price at wash", count: 1, amount: 70 },
    { name: null, count: null, amount: 50 },
  ]);
  t.like(takings, {
    total: { sales: { count: 3, amount: 1100 } },
    undated: { sales: { amount: 40 } },
    onCards: 3860,
  });
  t.regex(
    await treasurer.get(`/api/books/export?table=products&${DAYS}`),
    /Cola,3,8.00,EUR\r\n'=Cake <b>,1,1.80/,
  );
  t.deepEqual((await treasurer.get("/api/books/takings?from=2027-03-30&to=2027-03-30")).takings.products, []);

  await treasurer.put("/api/books/day-start", { time: "12:00" });
  const dayBefore = await checked(treasurer, "/api/books/takings?from=2027-03-28&to=2027-03-28");
  t.deepEqual(dayBefore.takings.products, takings.products);
  for (const query of ["from=2027-02-30", "from=2027-04-02&to=2027-04-01", "from=2020-01-01&to=2027-01-01"])
    t.like(await t.throwsAsync(treasurer.get(`/api/books/takings?${query}`)), { status: 400, field: "from" });
});

test("a write-off counts for the hub and the command line alike, whichever made it", async (t) => {
  const site = await openBooks(t);
  const { treasurer } = site;
  const { ledgers } = cheatedTills();
  site.takeIn(ledgers);
  const { books } = await checked(treasurer, "/api/books/findings");
  t.like(books, { balanced: false, findings: [{ kind: "restored", uid: "1BEC0001" }] });
  const [{ id }] = books.findings;

  await treasurer.post(`/api/books/findings/${id}/write-off`, { reason: "Copied" });
  t.regex(await site.reconcile(ledgers), /The books balance, with 1 finding written off/);
  await t.throwsAsync(treasurer.post(`/api/books/findings/${id}/write-off`, { reason: "Again" }), {
    message: /has been settled/,
  });

  const path = join(site.folder, "write-offs.json");
  const text = readFileSync(path, "utf8");
  writeFileSync(path, text.slice(0, 30));
  t.regex((await checked(treasurer, "/api/books/findings")).fault, /write-offs\.json/);
  await t.throwsAsync(treasurer.get("/api/books/export?table=totals"), { message: /cannot be checked/ });
  writeFileSync(path, JSON.stringify({ ...JSON.parse(text), writeOffs: [] }));
  await site.reconcile(ledgers, "--write-off", id, "--reason", "At the desk");
  await treasurer.get("/api/books/export?table=totals");
  t.like((await treasurer.get("/api/books/findings")).books, {
    balanced: true,
    findingCount: 0,
    writtenOff: [{ id, reason: "At the desk" }],
  });
});

test("the books keep their summary while they make room for other work, and miss no record afterwards", async (t) => {
  const site = await openBooks(t);
  const { treasurer, hub } = site;
  const [books, tills] = [hub.service(booksService), cheatedTills()];
  const totals = () => treasurer.get("/api/books/export?table=totals");
  site.takeIn(tills.ledgers);
  const before = await totals();
  await books.makeRoomFor(async () => t.like(await books.glance(), { checking: false }));
  t.is(await totals(), before);

  await books.makeRoomFor(async () => {
    tills.pay(1, "topup", 700, tills.newCard());
    site.takeIn(tills.ledgers);
    t.like(await books.glance(), { checking: true, summary: { totals: { topups: 1000 } } });
    t.is((await books.current()).totals.topups, 1700);
  });
  // An export that is under way keeps the thread.
  const [csv] = await Promise.all([books.csv("totals"), books.makeRoomFor(async () => undefined)]);
  t.regex(csv, /17\.00/);
});
