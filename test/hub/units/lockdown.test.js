/** A lockdown outlasts the door's board, and ends only when somebody ends it. */

import test from "ava";
import { startSite } from "../site.js";
import { until } from "../support/hub.js";
import { ANN, BY_UID, freshBoard, healthOf, reasonAt, supplyCards, unitsOf } from "./support.js";

const ALWAYS = { name: "always", spans: [{ days: "Mon-Sun", hours: "00:00-24:00" }] };
const doorAt = async (board) => (await board.call("getStatus")).door;
const isReleased = ({ world }) => world.controller.unit.relay.released;
const order = (site, order) => site.admin.post("/api/doors/orders", { door: "all", order });

async function lockedDownSite(t) {
  const site = await startSite(t, BY_UID);
  supplyCards(site);
  await site.settled();
  const flash = structuredClone(site.units.front.world.esp32.hardware.flash);
  // At the door itself, as by Home Assistant.
  await site.units.front.call("setLockdown", { on: true });
  await until(() => unitsOf(site).lockdowns.standing().size > 0);
  await site.settled();
  return Object.assign(site, { flash });
}

test("a board that is flashed during a lockdown opens for nobody, before and after it finds the hub", async (t) => {
  const site = await lockedDownSite(t);
  site.hub.changeSite(({ schedules, doors }) => {
    schedules.always = ["Mon-Sun 00:00-24:00"];
    doors.front.unlockSchedule = "always";
  });
  unitsOf(site).supply("calendar", () => ({ schedules: [ALWAYS], holidays: [] }));
  site.units.front.stop();
  await site.restart();
  supplyCards(site);
  const board = site.simulate("front", { seed: 7 });
  board.unplug();
  await board.call("setClock", { time: new Date().toISOString() });
  t.deepEqual([await reasonAt(board, ANN), isReleased(board)], ["unknown-card", false]);

  board.plug();
  await site.settled();
  const actions = site.hub.db
    .all(
      "SELECT json ->> 'action' AS action FROM records WHERE ledger = (SELECT max(id) FROM ledgers) ORDER BY seq",
    )
    .map(({ action }) => action)
    .filter((it) => ["lockdown-on", "list-replaced", "schedule"].includes(it));
  t.is(actions[0], "lockdown-on");
  t.is(await reasonAt(board, ANN), "lockdown");
  t.regex((await healthOf(site, "front")).notes[0].text, /forgotten its lockdown/);
  await order(site, "end-lockdown");
  await until(() => isReleased(board));
  t.is(await reasonAt(board, ANN), "ok");
});

test("a board that is restored from a copy is locked down again", async (t) => {
  const site = await lockedDownSite(t);
  site.units.front.stop();
  const board = site.simulate("front", { flash: site.flash });
  await until(async () => (await doorAt(board)).lockdown);
  t.is(await reasonAt(board, ANN), "lockdown");
});

test("a lockdown that is ended at the door while the hub is away stays ended", async (t) => {
  const site = await lockedDownSite(t);
  const { front } = site.units;
  front.unplug();
  await site.settled();
  for (let count = 0; count < 40; count++) await front.call("lock");
  await front.call("setLockdown", { on: false });
  front.plug();
  await site.settled();
  t.deepEqual([unitsOf(site).lockdowns.standing().size, await reasonAt(front, ANN)], [0, "ok"]);
});

test("a lockdown of all doors waits for the next board of one that is shut out, which has it before its keys", async (t) => {
  const site = await startSite(t, BY_UID);
  const { id } = site.units.front;
  await site.admin.post(`/api/units/${id}/shut-out`);
  t.like(await order(site, "lockdown"), { outcomes: [{ result: "waiting" }] });
  const { board, address, password } = await freshBoard(t, site);
  board.unplug();
  await site.admin.put(`/api/units/${id}/board`, { address, password });
  t.true((await doorAt(board)).lockdown);
});
