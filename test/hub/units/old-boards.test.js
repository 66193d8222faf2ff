/** Boards with no key of their own, as those of release 0.1. */

import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import test from "ava";
import { restoreBackup } from "#hub/backup/restore";
import { unsafeSchedules } from "#hub/units/withdrawn-hours";
import { parseDate } from "#src/time/dates";
import { listen } from "../../mqtt/loopback.js";
import { scratch } from "../../support/command.js";
import { addGroup, addMember, confirmed } from "../people/support.js";
import { startSite } from "../site.js";
import { until } from "../support/hub.js";
import { ANN, BOB, BY_UID, freshBoard, healthOf, reasonAt, recordsAtHub, unitsOf } from "./support.js";

const ALWAYS = "Mon-Sun,Hol 00:00-24:00";
const NEVER = "Hol 01:00-02:00";
const setHours = (site, span, name = "day") =>
  confirmed(site.admin.put, `/api/schedules/${name}`, { spans: [span] });
const cardAt = (board, uid) => board.call("getCard", { uid });

/** Serves the board's API without its MQTT setting `hub`, by which the hub tells that it can take a key. */
async function oldApi(t, address) {
  const api = { isDown: false };
  const server = createServer(async (request, response) => {
    if (api.isDown) return request.destroy();
    const { method, url, headers } = request;
    const body = await buffer(request);
    const passed = Object.entries(headers).filter(([name]) =>
      ["authorization", "content-type"].includes(name),
    );
    try {
      const reply = await fetch(new URL(url, address), {
        method,
        headers: passed,
        body: body.length > 0 ? body : null,
      });
      const json = await reply.json().catch(() => ({}));
      response.writeHead(reply.status).end(JSON.stringify({ ...json, hub: undefined }));
    } catch {
      request.destroy();
    }
  });
  t.teardown(() => (server.closeAllConnections(), once(server.close(), "close")));
  return Object.assign(api, { address: `127.0.0.1:${await listen(server)}` });
}

async function addOldBoard(t, site, kind) {
  const { board, address, password } = await freshBoard(t, site);
  await board.call("setSettings", { trust: "uid" });
  const api = await oldApi(t, address);
  const { id } = await site.admin.post("/api/units", { name: "old", kind });
  const connect = () => site.admin.put(`/api/units/${id}/board`, { address: api.address, password });
  await connect();
  await until(async () => (await healthOf(site, "old")).online);
  // It spares the wait in which a board may yet show that it has a key.
  unitsOf(site).contactOf(unitsOf(site).get(id)).onlineSince = -Infinity;
  return { board: Object.assign(board, { id }), api, connect };
}

/** Ann may come in by the schedule "day", and Bob at any time. */
async function oldDoor(t) {
  const site = await startSite(t, { doors: [], ...BY_UID });
  await setHours(site, ALWAYS);
  await addMember(site, { name: "Ann", groups: [await addGroup(site, "A", { "*": "day" })] }, ANN);
  await addMember(site, { name: "Bob", groups: [await addGroup(site, "B", { "*": null })] }, BOB);
  const old = await addOldBoard(t, site, "door");
  await until(() => cardAt(old.board, ANN));
  return { site, ...old };
}

test("an old door is sent changed hours, and refuses their members while they cannot be sent", async (t) => {
  const { site, board, api, connect } = await oldDoor(t);
  const hasHours = () => unitsOf(site).yetToHear("calendar").length === 0;
  t.is(await reasonAt(board, ANN), "ok");
  await setHours(site, NEVER);
  await until(hasHours);
  t.is(await reasonAt(board, ANN), "schedule");
  await setHours(site, ALWAYS);
  await until(hasHours);
  t.like(await healthOf(site, "old"), { signs: false, problems: [] });

  api.isDown = true;
  await setHours(site, NEVER);
  await until(async () => !(await cardAt(board, ANN)).enabled);
  t.deepEqual([await reasonAt(board, ANN), await reasonAt(board, BOB)], ["disabled", "ok"]);
  t.regex((await healthOf(site, "old")).problems[0], /hours day are refused.*Connect its board/);

  api.isDown = false;
  await connect();
  await until(async () => (await cardAt(board, ANN)).enabled);
  t.is(await reasonAt(board, ANN), "schedule");
});

test("an old door that stands unlocked by withdrawn hours, and cannot be told, is locked down", async (t) => {
  const { site, board, api, connect } = await oldDoor(t);
  const setUnlock = (unlockSchedule) =>
    site.admin.patch(`/api/units/${board.id}/settings`, { unlockSchedule });
  await setUnlock("day");
  await until(async () => (await healthOf(site, "old")).locked === false);
  api.isDown = true;
  await setUnlock("");
  await until(async () => (await healthOf(site, "old")).lockdown);
  t.regex((await healthOf(site, "old")).notes[0].text, /hours that you have withdrawn/);
  api.isDown = false;
  await connect();
  t.like(await board.call("getSettings"), { unlockSchedule: "" });
});

test("an old door hears of a lost card while a restored hub awaits its check, and lets no earlier one in again", async (t) => {
  const { site, board } = await oldDoor(t);
  const reportLost = async (uid) => {
    await site.admin.post(`/api/cards/${uid}/revoke`, { lost: true });
    await until(() => unitsOf(site).yetToHear("cards", uid).length === 0);
  };
  const file = join(scratch(t, { backup: (await site.admin.send("GET", "/api/backup")).bytes }), "backup");
  await reportLost(ANN);
  await site.restart({}, () => restoreBackup(file, site.folder));
  await reportLost(BOB);
  t.deepEqual([await reasonAt(board, ANN), await reasonAt(board, BOB)], ["disabled", "disabled"]);
});

test("an old till's payment is acknowledged, once the hub holds it", async (t) => {
  const site = await startSite(t, { doors: [] });
  const { board } = await addOldBoard(t, site, "till");
  site.card(ANN, { issued: true });
  await board.steps("topup 500");
  const { seq } = (await board.tap(ANN)).find(({ event }) => event === "payment");
  await until(() => board.world.controller.unit.storage.ledger.acknowledgedSeq >= seq);
  t.like(
    recordsAtHub(site, board).find((it) => it.seq === seq),
    { outcome: "done", amount: 500 },
  );
  t.false((await healthOf(site, "old")).signs);
});

test("a schedule is unsafe at a board that lacks it, has more of it, or lacks a holiday of the coming week", (t) => {
  const calendar = (hours, ...holidays) => ({
    schedules: hours ? [{ name: "day", spans: [{ days: "Mon-Fri", hours }] }] : [],
    holidays,
  });
  const isUnsafe = (held, wanted) => unsafeSchedules(held, wanted, parseDate("2027-03-01")).includes("day");
  const held = calendar("08:00-18:00");
  t.true(isUnsafe(calendar(), held));
  t.true(isUnsafe(held, calendar("08:00-17:59")));
  t.true(isUnsafe(held, calendar("08:00-18:00", "2027-03-05")));
  t.false(isUnsafe(held, calendar("07:00-19:00", "2027-03-06", "2027-04-05")));
  t.false(isUnsafe(calendar("08:00-18:00", "2027-03-05"), held));
});
