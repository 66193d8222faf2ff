/** The people's side against the real firmware. */

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { startSite } from "../site.js";
import { until } from "../support/hub.js";
import { addGroup, addMember, confirmed, groupBody, listOf } from "./support.js";

const UID = "A0000001";
const outcome = async (unit, uid = UID) => (await unit.tap(uid)).find(({ reason }) => reason).reason;

test("hub: a card that is issued by a tap opens nothing until it is given, and then only its member's doors", async (t) => {
  const site = await startSite(t, { doors: ["front", "lab"] });
  const { desk, units } = site;
  const id = await addMember(site, { name: "Ann", groups: [await addGroup(site, "A", { front: null })] });
  const path = `/api/readers/${units.lab.id}/wait`;
  const { wait } = await desk.post(path);
  await units.lab.tap(UID);
  t.is(await until(async () => (await desk.get(`${path}?wait=${wait}`)).issued), UID);
  t.not(await outcome(units.lab), "ok");

  await desk.post(`/api/members/${id}/cards`, { uid: UID });
  await site.settled();
  t.deepEqual([await outcome(units.front), await outcome(units.lab)], ["ok", "unknown-card"]);
});

test("hub: a tap prepares a member's blank card and keeps its entry, but never a lost one", async (t) => {
  const site = await startSite(t);
  const { desk, units } = site;
  const lost = "A0000002";
  await addMember(site, { name: "Ann", groups: [await addGroup(site, "A", { front: null })] }, UID, lost);
  await desk.post(`/api/cards/${lost}/revoke`, { lost: true });
  await site.settled();
  const path = `/api/readers/${units.front.id}/wait`;
  const { wait } = await desk.post(path);
  t.not(await outcome(units.front, lost), "ok");
  await units.front.tap(UID);
  t.is(await until(async () => (await desk.get(`${path}?wait=${wait}`)).issued), UID);
  t.like(await units.front.call("getCard", { uid: UID }), { name: "Ann", enabled: true });
  t.is(await outcome(units.front), "ok");
});

test("hub: a lost card is revoked everywhere, and a unit that was away is named until it has heard", async (t) => {
  const site = await startSite(t, { doors: ["front"], tills: ["bar"] });
  const { desk, units } = site;
  site.card(UID, { issued: true });
  await addMember(site, { name: "Ann", groups: [await addGroup(site, "A", { "*": null })] }, UID);
  await site.settled();
  units.bar.unplug();
  await site.settled();
  await desk.post(`/api/cards/${UID}/revoke`, { lost: true });
  await site.settled();
  const waiting = async () => (await desk.get(`/api/cards/${UID}`)).yetToHear.map(({ name }) => name);
  t.deepEqual(
    [await waiting(), await outcome(units.front), await outcome(units.bar)],
    [["bar"], "disabled", "ok"],
  );
  units.bar.plug();
  await site.settled();
  t.deepEqual([await waiting(), await outcome(units.bar)], [[], "disabled"]);

  await units.front.call("revokeCard", { uid: UID });
  await until(async () => (await desk.get(`/api/cards/${UID}`)).barredAt.length > 0);
  t.deepEqual(await desk.post(`/api/cards/${UID}/restore`), { stillBarredAt: [] });
  await site.settled();
  t.is(await outcome(units.front), "ok");
});

test("hub: a door takes a combined schedule, also one that went and came back", async (t) => {
  const site = await startSite(t, { settings: { trust: "uid" } });
  const { admin, units } = site;
  // Together they are open all day, so the test does not depend on the hour.
  await admin.put("/api/schedules/am", { spans: ["Mon-Sun,Hol 00:00-12:00"] });
  await admin.put("/api/schedules/pm", { spans: ["Mon-Sun,Hol 12:00-24:00"] });
  const groups = [await addGroup(site, "A", { front: "am" }), await addGroup(site, "P", { front: "pm" })];
  await addMember(site, { name: "Ann", groups }, UID);
  for (const [doors, schedule] of [
    [{ front: "pm" }, "am+pm"],
    [{}, "am"],
    [{ front: "pm" }, "am+pm"],
  ]) {
    await confirmed(admin.put, `/api/groups/${groups[1]}`, groupBody("P", doors));
    await site.settled();
    t.is((await units.front.call("getCard", { uid: UID })).schedule, schedule);
  }
  t.is(await outcome(units.front), "ok");
});

test("hub: once a door has matched a shortened UID, the other originals leave every list", async (t) => {
  const list = "uid,name,unbound\n0A1B2C3D,Ann,yes\nA10B2C3D,Ann,yes\n";
  const site = await startSite(t, {
    settings: { trust: "uid" },
    prepare: (folder) => writeFileSync(join(folder, "cards.csv"), list),
  });
  t.is(await outcome(site.units.front, "A10B2C3D"), "ok");
  await site.settled();
  t.deepEqual(listOf(site, "front"), [{ uid: "A10B2C3D", name: "Ann", enabled: true }]);
});

test("hub: a lost card with a shortened UID is revoked under every UID that it may have", async (t) => {
  const list = "uid,name,unbound\n0A1B2C3D,Ann,yes\nA10B2C3D,Ann,yes\n";
  const site = await startSite(t, {
    settings: { trust: "uid" },
    prepare: (folder) => writeFileSync(join(folder, "cards.csv"), list),
  });
  await site.desk.post("/api/cards/0A1B2C3D/revoke", { lost: true });
  await site.settled();
  t.is(await outcome(site.units.front, "A10B2C3D"), "disabled");
});
