/** Working doors, and adding, replacing and shutting out boards. */

import test from "ava";
import { unzipSync } from "fflate";
import { blankFlash } from "#offline/flash";
import { startSite } from "../site.js";
import { openHub, until } from "../support/hub.js";
import {
  ANN,
  BOB,
  BY_UID,
  freshBoard,
  healthOf,
  ledgerAt,
  reasonAt,
  supplyCards,
  unitsOf,
  untilOnline,
} from "./support.js";

const EMPTY = { doors: [], ...BY_UID };

test("doors are unlocked, locked and locked down, and only a lockdown waits for one that is offline", async (t) => {
  const site = await startSite(t, { doors: ["back", "front"], ...BY_UID });
  const { back, front } = site.units;
  const order = async (body) =>
    (await site.desk.post("/api/doors/orders", body)).outcomes.map(({ result }) => result);
  const isLockedDown = async (board) => (await board.call("getStatus")).door.lockdown;
  back.unplug();
  await site.settled();

  t.deepEqual(await order({ door: "all", order: "unlock", seconds: 3600 }), ["failed", "done"]);
  await until(async () => (await healthOf(site, "front")).locked === false);
  t.like(ledgerAt(front).at(-1), { action: "unlock-for", by: "hub Dana" });
  t.deepEqual(await order({ door: front.id, order: "lock" }), ["done"]);
  await until(async () => (await healthOf(site, "front")).locked);
  t.deepEqual(await order({ door: "all", order: "lockdown" }), ["waiting", "done"]);
  t.like(await healthOf(site, "back"), { online: false, lockdown: false, lockdownDue: true });

  await site.restart();
  back.plug();
  await until(() => isLockedDown(back));
  t.false(ledgerAt(back).some(({ action }) => action === "unlock-for"));
  await site.settled();
  t.deepEqual(await order({ door: "all", order: "end-lockdown" }), ["done", "done"]);
  t.deepEqual([await isLockedDown(back), await isLockedDown(front)], [false, false]);
  await t.throwsAsync(order({ door: front.id, order: "unlock", seconds: -1 }), { message: /seconds/i });
});

test("an alarm is shown while it lasts, and the last contact once the unit is gone", async (t) => {
  const site = await startSite(t, BY_UID);
  const { front } = site.units;
  await front.steps("door open");
  await until(async () => (await healthOf(site, "front")).alarms.includes("forced"));
  await site.settled();
  t.like((await site.treasurer.get("/api/units")).alarms, [{ unit: "front", kind: "forced" }]);
  const before = site.hub.now();
  front.unplug();
  await site.settled();
  await site.restart();
  const { online, lastContact, alarms } = await healthOf(site, "front");
  t.deepEqual([online, lastContact >= before, alarms], [false, true, ["forced"]]);
});

test("a board is added from its address and password, and keeps what it had revoked", async (t) => {
  const site = await startSite(t, EMPTY);
  const { board, address, password } = await freshBoard(t, site);
  supplyCards(
    site,
    new Map([
      [ANN, true],
      [BOB, true],
    ]),
  );
  await board.call("beginList");
  await board.call("addToList", { offset: 0, cards: [{ uid: BOB, enabled: false }] });
  await board.call("commitList", { count: 1 });
  const add = (name, given) =>
    site.admin.post("/api/units", { name, kind: "door", board: { address, password, ...given } });

  t.like(await t.throwsAsync(add("Küche", { password: "wrong" })), { field: "password" });
  t.like(await t.throwsAsync(add("Küche", { address: "ftp://x" })), { field: "address" });
  t.like(await t.throwsAsync(add("a/#")), { field: "name" });
  t.deepEqual(unitsOf(site).all(), []);

  const { id, warnings } = await add("Küche");
  site.units.Küche = Object.assign(board, { id });
  await site.settled();
  t.deepEqual(warnings, []);
  t.deepEqual([await reasonAt(board, ANN), await reasonAt(board, BOB)], ["ok", "disabled"]);
  t.like(await healthOf(site, "Küche"), { signs: true, barredCards: [BOB], problems: [] });
  await t.throwsAsync(add("other"), { message: /That is the door Küche/ });
  await t.throwsAsync(site.admin.post("/api/units", { name: "küche", kind: "till" }), { message: /already/ });
});

test("a board that is flashed with the hub's image connects by itself", async (t) => {
  const site = await startSite(t, EMPTY);
  const { id } = await site.admin.post("/api/units", { name: "bar", kind: "till" });
  const { bytes } = await site.admin.send("POST", `/api/units/${id}/image`, { host: "127.0.0.1" });
  const files = unzipSync(bytes);
  t.regex(Buffer.from(files["README.txt"]).toString(), /write-flash 0x\w+ settings.bin 0x\w+ cards.bin/);
  site.simulate("bar", {
    flash: { ...blankFlash("8mb"), settings: files["settings.bin"], cards: files["cards.bin"] },
  });
  await site.settled();
  t.like(await healthOf(site, "bar"), { online: true, kind: "till", settings: { tillId: 1 }, problems: [] });
});

test("a stolen board is shut out, and a new one takes over its name and its lockdown", async (t) => {
  const site = await startSite(t, BY_UID);
  const stolen = site.units.front;
  const { id } = stolen;
  supplyCards(site);
  await site.admin.post("/api/doors/orders", { door: id, order: "lockdown" });
  await until(() => site.hub.db.value("SELECT last_state ->> 'lockdown' FROM units WHERE id = ?", id));
  await site.admin.post(`/api/units/${id}/shut-out`);
  const isRefused = async () => /refused|password|authori/i.test((await stolen.call("getMqtt")).error);
  await until(isRefused);
  await stolen.tap(BOB);
  t.like(await healthOf(site, "front"), { status: "shut-out", online: false });
  await t.throwsAsync(site.admin.post("/api/doors/orders", { door: id, order: "unlock" }), {
    message: /no such door/,
  });

  const { board, address, password } = await freshBoard(t, site);
  await site.admin.put(`/api/units/${id}/board`, { address, password, replace: true });
  site.units.front = Object.assign(board, { id });
  await untilOnline(site, "front");
  await until(async () => (await healthOf(site, "front")).lockdown);
  await site.settled();
  t.is(await reasonAt(board, ANN), "lockdown");
  t.false((await stolen.call("getMqtt")).connected);
  t.is(site.hub.db.value("SELECT count(*) FROM records WHERE uid = ?", parseInt(BOB, 16)), 0);
});

test("a removed unit keeps its records, and gives neither its keys nor its till number to a later one", async (t) => {
  const site = await openHub(t);
  const { id, generation } = unitsOf(site).named("canteen");
  await site.admin.delete(`/api/units/${id}`);
  t.deepEqual(
    site.hub.site.units.map(({ name }) => name),
    ["front"],
  );
  t.like(await site.admin.get(`/api/units/${id}`), { status: "removed" });
  await site.admin.post("/api/units", { name: "canteen", kind: "till" });
  t.like(unitsOf(site).named("canteen"), { id, status: "active", tillId: 2, generation: generation + 1 });

  site.hub.changeSite(({ tills, doors }) => (delete tills.canteen.generation, (doors.lab = {})));
  t.is(unitsOf(site).named("canteen").generation, generation + 1);
  t.like((await site.desk.get("/api/units")).units.at(-1), { name: "lab", online: false, lastContact: null });
});
