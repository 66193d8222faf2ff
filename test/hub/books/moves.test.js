import test from "ava";
import { addMember } from "../people/support.js";
import { tapForOrder } from "../site.js";
import { openHub } from "../support/hub.js";
import { ANN, CAKE, COLA, NEW, OTHER, startShop } from "./support.js";

const lastEntry = async ({ admin }) => (await admin.get("/api/audit")).entries[0].text;
const move = (site, role, to) =>
  site[role].post(`/api/books/cards/${ANN}/move`, { to, till: site.units.bar.id });

test("the front desk moves a balance only to the same member, and the treasurer sees where it went", async (t) => {
  const site = await startShop(t);
  await addMember(site, { name: "Ann" }, ANN, NEW);
  const dana = await addMember(site, { name: "Dana" }, OTHER);
  await site.lose(ANN);
  for (const role of ["desk", "treasurer"])
    await t.throwsAsync(move(site, role, OTHER), { message: /same member, so only an admin/ });
  await move(site, "desk", NEW);
  await tapForOrder(site.units.bar, NEW);
  await site.desk.post(`/api/members/${dana}/cards`, { uid: NEW, takeOver: true });
  await site.settled();
  t.like((await site.treasurer.get("/api/books/moves")).moves, [
    { who: "Dana", amount: 2000, owner: "Ann", holder: "Dana", exception: null, isDone: true },
  ]);
});

test("taking a member's card over does not bring its money along, unless an admin says so", async (t) => {
  const site = await startShop(t);
  await addMember(site, { name: "Ann" }, ANN);
  const dana = await addMember(site, { name: "Dana" }, OTHER);
  // The till's clock may be ahead.
  site.clock.advance(300);
  await site.desk.post(`/api/members/${dana}/cards`, { uid: ANN, takeOver: true });
  await site.lose(ANN);
  await t.throwsAsync(move(site, "desk", OTHER), { message: /changed hands since it last paid/ });
  await move(site, "admin", OTHER);
  t.regex(await lastEntry(site), /move 20\.00 EUR .* changed hands/);
  t.like((await site.treasurer.get("/api/books/moves")).moves, [{ who: "Ada", isDone: false }]);
});

test("the audit trail names each price that has changed", async (t) => {
  const site = await openHub(t);
  const save = (...products) =>
    site.treasurer.put("/api/products", { products: products.map((it) => ({ ...it, tills: null })) });
  const tea = { name: "Tea", price: 100 };
  await save(COLA, CAKE, tea);
  await save(tea, { ...COLA, price: 5 }, { name: "Bun", price: 90 });
  t.is(
    await lastEntry(site),
    "Saved the list of 3 products: Cola from 2.50 EUR to 0.05 EUR; removed =Cake <b> at 1.80 EUR; added Bun at 0.90 EUR",
  );
});

test("the audit trail notes the end of a wait for a card", async (t) => {
  const site = await startShop(t);
  const path = `/api/readers/${site.units.bar.id}/wait`;
  const { wait } = await site.desk.post(path);
  await site.desk.delete(`${path}?wait=${wait}`);
  t.is(await lastEntry(site), "Ended the wait for a card at bar");
});
