/** What the hub sends to its units. */

import test from "ava";
import { commonList } from "#hub/units/whole-lists";
import { readProductLines } from "#src/operations/product-list";
import { startSite } from "../site.js";
import { until } from "../support/hub.js";
import {
  ANN,
  BOB,
  BY_UID,
  healthOf,
  ledgerAt,
  reasonAt,
  setCard,
  supplierOf,
  supplyCards,
  unitsOf,
} from "./support.js";

const productsAt = ({ world }) => readProductLines(world.controller.unit.storage);
const yetToHear = (site, uid) =>
  unitsOf(site)
    .yetToHear("cards", uid)
    .map(({ name }) => name);

test("a revocation reaches the doors that are online, and the hub knows who has yet to hear, also after its restart", async (t) => {
  const site = await startSite(t, { doors: ["back", "front"], ...BY_UID });
  const { back, front } = site.units;
  const cards = supplyCards(
    site,
    new Map([
      [ANN, true],
      [BOB, true],
    ]),
  );
  await site.settled();
  t.is(await reasonAt(front, ANN), "ok");

  back.unplug();
  await site.settled();
  setCard(site, cards, ANN, false);
  t.deepEqual(yetToHear(site, ANN), ["back", "front"]);
  await site.settled();
  t.deepEqual([yetToHear(site, ANN), yetToHear(site, BOB)], [["back"], []]);
  t.deepEqual([await reasonAt(front, ANN), await reasonAt(back, ANN)], ["disabled", "ok"]);
  t.is(ledgerAt(front).findLast(({ action }) => action === "list-replaced").detail, "1 changed");

  await site.restart();
  unitsOf(site).supply("cards", supplierOf(cards));
  await site.settled();
  t.deepEqual([yetToHear(site, ANN), yetToHear(site, BOB)], [["back"], []]);
  back.plug();
  await site.settled();
  t.deepEqual(yetToHear(site, ANN), []);
  t.is(await reasonAt(back, ANN), "disabled");
});

test("a unit that has missed a month of changes converges, with its hours, settings and clock", async (t) => {
  const site = await startSite(t, BY_UID);
  const { front } = site.units;
  const cards = supplyCards(site);
  await site.settled();
  front.unplug();
  await site.settled();
  for (let day = 0; day < 30; day++) {
    for (let index = 0; index < 5; index++)
      setCard(site, cards, (0x30000000 + 256 * day + index).toString(16).toUpperCase(), index > 0);
    cards.delete(ANN);
    unitsOf(site).changed("cards", [ANN]);
  }
  site.clock.advance(30 * 86_400);
  const calendar = {
    schedules: [{ name: "late", spans: [{ days: "Sat", hours: "20:00-23:00" }] }],
    holidays: ["2031-01-01"],
  };
  unitsOf(site).supply("calendar", () => calendar);
  site.hub.changeSite(({ doors }) => (doors.front.unlockMs = 1234));
  t.is(unitsOf(site).yetToHear("calendar").length, 1);

  front.plug();
  await site.settled();
  const { storage, settings, clock } = front.world.controller.unit;
  t.deepEqual(
    new Map(
      Array.from(storage.cards.list(), ({ uid, enabled }) => [uid.toString(16).toUpperCase(), enabled]),
    ),
    cards,
  );
  t.like(await front.call("getSchedules"), { holidays: calendar.holidays });
  t.deepEqual((await front.call("getSchedules")).schedules.at(-1), calendar.schedules[0]);
  t.is(settings.unlockMs, 1234);
  t.true(clock.unixSeconds > Date.now() / 1000 + 29 * 86_400);
});

test("a card revoked at a door is shown, and stays revoked through a new list and a new board until that is ended", async (t) => {
  const site = await startSite(t, BY_UID);
  const { id } = site.units.front;
  const cards = supplyCards(site);
  await site.settled();
  await site.units.front.call("revokeCard", { uid: ANN });
  await until(async () => (await healthOf(site, "front")).barred === 1);
  t.deepEqual(unitsOf(site).barredAt(ANN), [{ id, name: "front" }]);
  setCard(site, cards, ANN, true);
  await site.settled();
  t.is(await reasonAt(site.units.front, ANN), "disabled");
  await site.admin.delete(`/api/units/${id}/bars/${ANN}`);
  await site.settled();
  t.is(await reasonAt(site.units.front, ANN), "ok");

  await site.units.front.call("revokeCard", { uid: ANN });
  await until(() => unitsOf(site).barredAt(ANN).length > 0);
  site.units.front.stop();
  await site.admin.post(`/api/units/${id}/image`, { host: "127.0.0.1", replace: true });
  const next = site.simulate("front");
  await site.settled();
  t.is(await reasonAt(next, ANN), "disabled");
  t.deepEqual((await healthOf(site, "front")).barredCards, [ANN]);
  await site.admin.delete(`/api/units/${id}/bars/${ANN}`);
  await site.settled();
  t.is(await reasonAt(next, ANN), "ok");
  await t.throwsAsync(site.admin.delete(`/api/units/${id}/bars/${ANN}`), { message: /not revoked at front/ });
});

test("cards and products that were changed at a unit are put back, and its own settings are shown until somebody decides", async (t) => {
  const site = await startSite(t, { tills: ["bar"], ...BY_UID });
  const { front, bar } = site.units;
  const products = [{ name: "Tea", price: 120 }];
  supplyCards(site);
  unitsOf(site).supply("products", () => products);
  await site.settled();
  t.deepEqual(productsAt(bar), "120 Tea\n");

  await front.call("putCard", { uid: BOB });
  await front.call("setSettings", { unlockMs: 900 });
  await unitsOf(site).request(bar.id, "setProducts", { products: [] }, "admin");
  await until(async () => !(await front.call("getCard", { uid: BOB })));
  await until(() => productsAt(bar) === "120 Tea\n");
  await site.settled();
  t.regex((await healthOf(site, "bar")).notes[0].text, /Products were changed at the till/);
  t.deepEqual((await healthOf(site, "front")).differences, [{ name: "unlockMs", atUnit: 900, atHub: 5000 }]);

  await site.admin.patch(`/api/units/${front.id}/settings`, { heldOpenMs: 9000 });
  await site.settled();
  t.like(await front.call("getSettings"), { unlockMs: 900, heldOpenMs: 9000 });
  await site.admin.post(`/api/units/${front.id}/reset?what=settings`);
  t.like(await front.call("getSettings"), { unlockMs: 5000, heldOpenMs: 9000 });
  for (const body of [{ tillId: 4 }, { generation: 1 }, { unlockMs: 1 }])
    t.is((await site.admin.send("PATCH", `/api/units/${front.id}/settings`, body)).status, 400);
});

test("a hub whose clock is far behind does not set a unit's clock back unless it is told to", async (t) => {
  const site = await startSite(t);
  const { front } = site.units;
  await front.call("setClock", { time: new Date(Date.now() + 86_400_000).toISOString() });
  await until(async () => /its clock is \d+ minutes ahead/.test((await healthOf(site, "front")).problems));
  await site.admin.post(`/api/units/${front.id}/reset?what=clock`);
  await site.settled();
  t.deepEqual((await healthOf(site, "front")).problems, []);
});

test("the list that old units share admits only whom every door would, and bars whom any unit would", (t) => {
  const card = (uid, more) => ({ uid, name: uid, enabled: true, ...more });
  const barred = (uid) => ({ uid, name: "", enabled: false });
  const front = [card("A"), card("B"), card("C", { schedule: "office" }), card("D")];
  const lab = [card("A"), card("C"), card("D")];
  const till = [card("A"), card("B"), barred("D"), barred("E"), card("F")];
  t.deepEqual(commonList([front, lab], [till]), [card("A"), barred("D"), barred("E")]);
  t.deepEqual(commonList([], [till]), till);
});
