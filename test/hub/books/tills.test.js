/** What the hub has simulated tills do: take products, close the day, and move money exactly once. */

import test from "ava";
import { unitsService } from "#hub/units/units";
import { addMember, confirmed } from "../people/support.js";
import { until } from "../support/hub.js";
import { ANN, CAKE, COLA, NEW, OTHER, checked, productsAt, startShop } from "./support.js";

const CARD = `/api/books/cards/${ANN}`;
const move = (site, till, more) =>
  site.admin.post(`${CARD}/move`, { to: NEW, till: site.units[till].id, ...more });

async function goOffline(site, till) {
  site.units[till].unplug();
  await until(() => !site.hub.service(unitsService).isOnline(site.units[till].id));
}

test("tills keep their products until the hub takes them over, and one that was away catches up", async (t) => {
  const site = await startShop(t);
  const { bar, cafe } = site.units;
  await site.stock("bar", [COLA]);
  await site.stock("cafe", [COLA, CAKE]);
  await site.settled();
  t.deepEqual(productsAt(cafe), [COLA, CAKE]);

  await site.treasurer.post("/api/products/from-tills");
  const { products, version } = await site.treasurer.get("/api/products");
  t.deepEqual(products, [
    { ...COLA, tills: null },
    { ...CAKE, tills: [cafe.id] },
  ]);
  await goOffline(site, "cafe");
  const dearer = { ...COLA, price: 300 };
  await site.treasurer.put("/api/products", { version, products: [{ ...dearer, tills: null }, products[1]] });
  await site.settled();
  t.deepEqual(productsAt(bar), [dearer]);
  t.deepEqual((await site.treasurer.get("/api/products")).waiting, ["cafe"]);

  for (const [body, message] of [
    [{ version, products: [] }, /changed the products meanwhile/],
    [{ products: [products[0], products[0]] }, /listed twice/],
    [
      { products: Array.from({ length: 61 }, (_, at) => ({ name: `p${at}`, price: 1, tills: [cafe.id] })) },
      /does not fit cafe.*at most 60/,
    ],
  ])
    await t.throwsAsync(site.treasurer.put("/api/products", body), { message });
  await site.restart();
  cafe.plug();
  await site.settled();
  t.deepEqual(productsAt(cafe), [dearer, CAKE]);
});

test("the hub closes a till's day, in turn with the till's own page", async (t) => {
  const site = await startShop(t);
  const { bar } = site.units;
  const path = `/api/books/tills/${bar.id}`;
  await site.pay("bar", "sale", { amount: 100 });
  const count = { number: 1, cash: 2000, float: 5000, counted: 6650, nextFloat: 4000 };
  await site.pay("bar", "payout", { amount: 300 });
  await t.throwsAsync(site.desk.post(`${path}/close`, count), { message: /Cash has moved/ });
  t.like(await site.desk.get(`${path}/drawer`), {
    number: 1,
    float: null,
    cash: 1700,
    missing: 0,
    doubtful: 0,
  });
  t.like(await site.desk.post(`${path}/close`, { ...count, cash: 1700 }), { expected: 6700 });
  await t.throwsAsync(site.desk.post(`${path}/close`, { ...count, cash: 0 }), {
    message: /closed meanwhile/,
  });
  t.like(await bar.call("getClose"), { last: { number: 1, counted: 6650, float: 4000 } });

  await site.pay("bar", "topup", { amount: 500 });
  const through = (await bar.call("getStatus")).ledger.lastSeq;
  await bar.call("closeDay", { number: 2, through, expected: 4500, counted: 4500, float: 1000 });
  t.like(await site.desk.get(`${path}/drawer`), { number: 3, float: 1000, cash: 0 });
  t.like((await site.desk.get("/api/books/closes")).closes, [
    { till: "bar", counted: 4500 },
    { expected: 6700, nextFloat: 4000 },
  ]);
  t.regex(
    await site.treasurer.get("/api/books/export?table=closes"),
    /,bar,[^,]+,67.00,66.50,-0.50,40.00,EUR\r\n.*,45.00,45.00,0.00,/,
  );
});

test("a lost card's balance goes to the new card alone, and once, whichever tills are asked", async (t) => {
  const site = await startShop(t);
  const { bar, cafe } = site.units;
  await site.pay("cafe", "sale", { amount: 250 });
  await site.lose(ANN);

  const both = await Promise.allSettled([move(site, "bar"), move(site, "bar")]);
  t.true(both.some(({ value }) => value?.amount === 1750));
  await bar.tap(OTHER);
  t.like(await checked(site.desk, CARD), { balance: 1750, order: { till: "bar", state: "waiting" } });
  // The first till still waits for the card when the hub restarts and the second is asked.
  await site.restart();
  await site.settled();
  await move(site, "cafe");
  await bar.tap(NEW);
  t.is(site.balance(NEW), 0);
  await cafe.tap(NEW);
  t.deepEqual([NEW, OTHER].map(site.balance), [1750, 0]);

  await t.throwsAsync(move(site, "bar"), { message: /moved already/ });
  t.like(await checked(site.desk, CARD), { balance: 0, moved: 1750, order: { state: "done" } });
  t.like((await checked(site.treasurer, "/api/books/findings")).books, {
    balanced: true,
    totals: { onCards: 1750 },
  });
});

test("no second move is made while the end of the first is unknown", async (t) => {
  const site = await startShop(t);
  const { bar, cafe } = site.units;
  await site.lose(ANN);
  await goOffline(site, "cafe");
  await t.throwsAsync(move(site, "bar"), { message: /not certain until the hub has heard from cafe/ });
  await move(site, "bar", { anyway: true });
  await goOffline(site, "bar");
  await site.tear("bar", NEW);
  cafe.plug();
  await site.settled();
  await t.throwsAsync(move(site, "cafe", { anyway: true }), { message: /went offline before it said/ });

  bar.plug();
  await site.settled();
  await t.throwsAsync(move(site, "cafe"), { message: /left too soon/ });
  // The till takes back a payment that it has given up, and only then may another be made.
  await bar.call("cancel", {});
  await t.throwsAsync(move(site, "cafe"), { message: /left too soon/ });
  await bar.tap(NEW);
  t.is(site.balance(NEW), 0);
  await move(site, "cafe");
  await cafe.tap(NEW);
  t.is(site.balance(NEW), 2000);
});

test("a till that is off is counted, and closed up to that time when it is back, unless it was closed there", async (t) => {
  const site = await startShop(t);
  const { bar, cafe } = site.units;
  const path = ({ id }) => `/api/books/tills/${id}`;
  const closes = () => site.desk.get("/api/books/closes");
  await site.desk.post(`${path(bar)}/close`, {
    number: 1,
    cash: 2000,
    float: 0,
    counted: 2000,
    nextFloat: 1000,
  });
  await site.pay("bar", "topup", { amount: 300 });
  await site.settled();
  for (const till of ["bar", "cafe"]) await goOffline(site, till);
  await site.pay("bar", "topup", { amount: 50 });
  const through = (await cafe.call("getStatus")).ledger.lastSeq;
  await cafe.call("closeDay", { number: 1, through, expected: 0, counted: 0, float: 0 });

  site.clock.advance(3600);
  t.like(await site.desk.get(`${path(bar)}/drawer`), { number: 0, float: 1000, cash: 300 });
  const count = { number: 0, cash: 300, float: 1000, counted: 1350, nextFloat: 500 };
  for (const till of [bar, cafe]) t.like(await site.desk.post(`${path(till)}/close`, count), { waits: true });
  await t.throwsAsync(site.desk.post(`${path(bar)}/close`, count), { message: /waits for the till/ });
  site.clock.advance(3600);
  await bar.call("setClock", { time: new Date(site.hub.now() * 1000).toISOString() });
  await site.pay("bar", "topup", { amount: 7 });

  await site.restart();
  for (const till of [bar, cafe]) till.plug();
  await site.settled();
  await until(async () => (await closes()).tills.every(({ kept }) => !kept || kept.fault));
  t.like(await bar.call("getClose"), { last: { number: 2, expected: 1350, counted: 1350, by: "hub Dana" } });
  t.like(await site.desk.get(`${path(bar)}/drawer`), { number: 3, float: 500, cash: 7 });
  t.regex((await closes()).tills[1].kept.fault, /closed on the till's own page/);
  t.like(await cafe.call("getClose"), { last: { number: 1 } });
});

test("a till that was restored from a copy is closed on the cash of its present ledger", async (t) => {
  const site = await startShop(t);
  const { bar } = site.units;
  const flash = structuredClone(bar.world.esp32.hardware.flash);
  await site.pay("bar", "topup", { amount: 700 }, OTHER);
  await site.settled();
  bar.stop();
  site.simulate("bar", { flash });
  await site.settled();
  await site.pay("bar", "topup", { amount: 30 }, NEW);
  t.like(await site.desk.get(`/api/books/tills/${bar.id}/drawer`), { cash: 2030, missing: 0 });
  const { books } = await checked(site.treasurer, "/api/books/findings");
  t.like(books, { balanced: true, totals: { topups: 2730 } });
});

test("a transfer that was made at a till is not made again by the hub", async (t) => {
  const site = await startShop(t);
  await site.lose(ANN);
  await site.pay("cafe", "transfer", { lostUid: ANN, amount: 2000 }, NEW);
  await t.throwsAsync(move(site, "bar"), { message: /moved already/ });
});

test("a card whose balance was moved on a till's own page is revoked at the other tills", async (t) => {
  const site = await startShop(t);
  await addMember(site, { name: "Ann" }, ANN);
  await goOffline(site, "cafe");
  await site.units.cafe.call("revokeCard", { uid: ANN });
  await site.pay("cafe", "transfer", { lostUid: ANN, amount: 2000 }, NEW);
  site.units.cafe.plug();
  await site.settled();
  await until(async () => (await site.desk.get(`/api/cards/${ANN}`)).state === "lost");
  await site.settled();
  await site.pay("bar", "sale", { amount: 100 });
  t.deepEqual([site.balance(ANN), site.balance(NEW)], [2000, 2000]);
});

test("a card whose balance was moved at a till never works again", async (t) => {
  const site = await startShop(t);
  await addMember(site, { name: "Ann" }, ANN);
  const ben = await addMember(site, { name: "Ben" });
  await site.lose(ANN);
  await site.pay("cafe", "transfer", { lostUid: ANN, amount: 2000 }, NEW);
  await site.settled();
  const refused = { message: /spent twice/ };
  await t.throwsAsync(site.desk.post(`/api/members/${ben}/cards`, { uid: ANN, takeOver: true }), refused);
  await t.throwsAsync(site.desk.post(`/api/cards/${ANN}/restore`), refused);
});

test("no balance is moved from a card that would work again when a suspension ends", async (t) => {
  const site = await startShop(t);
  const id = await addMember(site, { name: "Ann" }, ANN);
  await confirmed(site.desk.patch, `/api/members/${id}`, { suspended: true });
  await site.settled();
  await t.throwsAsync(move(site, "bar"), { message: /Report the card lost first/ });
});

test("a debt is settled once, at any till", async (t) => {
  const site = await startShop(t);
  await site.makeDebt();
  const [finding] = (await checked(site.treasurer, "/api/books/findings")).books.findings;
  t.like(finding, { kind: "owed", uid: ANN, owed: -400, tillWillRetry: false });
  const repay = (till) =>
    site.treasurer.post(`/api/books/findings/${finding.id}/repay`, { till: site.units[till].id });
  await repay("bar");
  await repay("cafe");
  for (const till of ["bar", "cafe"]) await site.units[till].tap(ANN);
  t.is(site.balance(ANN), 600);
  await t.throwsAsync(repay("bar"), { message: /has been settled/ });
  t.like((await checked(site.treasurer, "/api/books/findings")).books, { balanced: true, findingCount: 0 });
});
