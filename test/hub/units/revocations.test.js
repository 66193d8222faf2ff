/** A revocation stays until somebody ends it, and is never shown as heard before it is. */

import test from "ava";
import { MAX_REVOCATIONS } from "#desk/client/revocation-pages";
import { buildImage } from "#desk/site/image";
import { cardsOfSite } from "#desk/site/list-file";
import { unitNamed } from "#desk/site/site";
import { UnitFlash } from "#desk/site/unit-flash";
import { imageOf } from "#hub/units/image";
import { addGroup, addMember, confirmed } from "../people/support.js";
import { startSite } from "../site.js";
import { openHub, until } from "../support/hub.js";
import { ANN, BOB, BY_UID, healthOf, reasonAt, setCard, supplyCards, unitsOf } from "./support.js";

const flashOf = ({ world }) => structuredClone(world.esp32.hardware.flash);
const contactOf = (site) => unitsOf(site).contactOf(unitsOf(site).named("front"));

test("a card revoked at a door stays so on a board that has forgotten it, unless it was ended there", async (t) => {
  const site = await startSite(t, BY_UID);
  supplyCards(site, new Map([ANN, BOB].map((uid) => [uid, true])));
  await site.settled();
  const { front } = site.units;
  const flash = flashOf(front);
  for (const uid of [ANN, BOB]) await front.call("revokeCard", { uid });
  await until(async () => (await healthOf(site, "front")).barred === 2);
  await front.call("endRevocation", { uid: BOB });
  await until(async () => (await healthOf(site, "front")).barred === 1);
  await site.settled();

  const image = imageOf(site.hub, unitsOf(site).named("front"), "127.0.0.1");
  t.like(new UnitFlash(image).cards(), [
    { uid: ANN, enabled: false },
    { uid: BOB, enabled: true },
  ]);

  front.stop();
  const restored = site.simulate("front", { flash });
  await until(() => contactOf(site).link.cards.barred.length === 0);
  await until(() => contactOf(site).notes.length > 0 || unitsOf(site).barredAt(ANN).length === 0);
  await site.settled();
  t.deepEqual([await reasonAt(restored, ANN), await reasonAt(restored, BOB)], ["disabled", "ok"]);
  t.deepEqual((await healthOf(site, "front")).barredCards, [ANN]);
});

test("the hub keeps no more of a unit's forgotten revocations than a board holds", async (t) => {
  const site = await openHub(t);
  const units = unitsOf(site);
  const { id } = units.named("front");
  const uids = Array.from({ length: MAX_REVOCATIONS + 1 }, (_, at) => `${10_000_000 + at}`);
  units.bars.keep(id, uids.slice(0, 2));
  site.hub.db.transaction(() => units.bars.keep(id, uids.slice(2)));
  t.is(units.bars.at(id).length, MAX_REVOCATIONS);
});

test("a revocation that is ended at a door while the hub is away stays ended", async (t) => {
  const site = await startSite(t, BY_UID);
  supplyCards(site);
  const { front } = site.units;
  await site.settled();
  await front.call("revokeCard", { uid: ANN });
  await until(() => unitsOf(site).barredAt(ANN).length > 0);
  front.unplug();
  await site.settled();
  for (let count = 0; count < 40; count++) await front.call("lock");
  await front.call("endRevocation", { uid: ANN });
  front.plug();
  await until(() => unitsOf(site).barredAt(ANN).length === 0 || contactOf(site).notes.length > 0);
  await site.settled();
  t.is(await reasonAt(front, ANN), "ok");
});

test("a door that was restored from a copy has not heard of a card that the comparison has yet to reach", async (t) => {
  const site = await startSite(t, BY_UID);
  const uids = Array.from({ length: 70 }, (_, at) => `A000${1000 + at}`);
  const cards = supplyCards(site, new Map(uids.map((uid) => [uid, true])));
  await site.settled();
  const flash = flashOf(site.units.front);
  for (const uid of [uids[0], uids.at(-1)]) setCard(site, cards, uid, false);
  await site.settled();
  site.units.front.unplug();
  await site.settled();
  site.units.front.stop();

  const { world } = site.simulate("front", { flash });
  const { link } = contactOf(site);
  const take = link.take.bind(link);
  const worksThoughHeard = new Set();
  link.take = (...message) => {
    const record = take(...message);
    if (link.online && unitsOf(site).yetToHear("cards", uids.at(-1)).length === 0)
      worksThoughHeard.add(world.controller.unit.storage.cards.find(parseInt(uids.at(-1), 16)).enabled);
    return record;
  };
  await until(() => worksThoughHeard.size > 0);
  t.deepEqual([...worksThoughHeard], [false]);
});

test("a revocation is stored together with the note that the units lack it", async (t) => {
  const site = await startSite(t, BY_UID);
  await addMember(site, { name: "Ann", groups: [await addGroup(site, "A", { front: null })] }, ANN);
  await site.settled();
  site.hub.db.exec(
    "CREATE TRIGGER full BEFORE INSERT ON card_changes BEGIN SELECT raise(ABORT, 'disk is full'); END",
  );
  await t.throwsAsync(site.desk.post(`/api/cards/${ANN}/revoke`, { lost: true }));
  t.is((await site.desk.get(`/api/cards/${ANN}`)).state, "active");
});

test("a site has more schedules than a unit holds, and each door gets those of its own members", async (t) => {
  const site = await startSite(t, { doors: ["back", "front"], ...BY_UID });
  const namesAt = async (door) =>
    (await site.units[door].call("getSchedules")).schedules.map(({ name }) => name);
  const uidOf = (index) => `5BEC07${10 + index}`;
  for (let index = 0; index < 20; index++) {
    await site.admin.put(`/api/schedules/s${index}`, { spans: ["Mon-Sun 00:00-24:00"] });
    const groups = [await addGroup(site, `g${index}`, { [index < 2 ? "back" : "front"]: `s${index}` })];
    if (index < 18) await addMember(site, { name: `m${index}`, groups }, uidOf(index));
    else
      await t.throwsAsync(addMember(site, { name: "x", groups }, uidOf(index)), {
        message: /front would need 17/,
      });
  }
  await site.desk.post(`/api/cards/${uidOf(0)}/revoke`, { lost: true });
  await site.settled();
  t.deepEqual((await namesAt("front")).sort(), Array.from({ length: 16 }, (_, at) => `s${at + 2}`).sort());
  const { front, back } = site.units;
  const reasons = [
    await reasonAt(front, uidOf(17)),
    await reasonAt(back, uidOf(1)),
    await reasonAt(front, uidOf(0)),
  ];
  t.deepEqual(reasons, ["ok", "ok", "disabled"]);

  const { site: plan, folder } = site.hub;
  t.is(plan.schedules.all.length, 21);
  const image = new UnitFlash(buildImage(plan, unitNamed(plan, "back"), cardsOfSite({ ...plan, folder })));
  t.deepEqual(
    image.configuration.schedules.all.map(({ name }) => name),
    ["s0", "s1"],
  );
  t.is(
    new UnitFlash(imageOf(site.hub, unitsOf(site).named("back"), "127.0.0.1")).configuration.schedules.all
      .length,
    1,
  );
});

test("a door that is away is shown as waiting for narrowed hours, also after the hub's restart", async (t) => {
  const site = await startSite(t, { doors: ["back", "front"], ...BY_UID });
  const { back, front } = site.units;
  const setHours = (span) => confirmed(site.admin.put, "/api/schedules/day", { spans: [span] });
  const isUpToDate = async (name) => (await healthOf(site, name)).hasAllCards;
  await setHours("Mon-Fri 06:00-22:00");
  await addMember(site, { name: "Ann", groups: [await addGroup(site, "A", { "*": "day" })] }, ANN);
  await site.settled();
  front.unplug();
  await site.settled();
  await setHours("Mon-Fri 09:00-10:00");
  await site.settled();
  await until(() => unitsOf(site).feed.listOf(contactOf(site)));
  t.false(await isUpToDate("front"));
  unitsOf(site).feed.save();
  back.unplug();
  await site.restart();
  t.deepEqual([await isUpToDate("back"), await isUpToDate("front")], [true, false]);
  front.plug();
  await site.settled();
  t.is((await front.call("getSchedules")).schedules.at(-1).spans[0].hours, "09:00-10:00");
});
