/** What has been taken away since a backup stays away when it is restored. */

import { cpSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { restoreBackup } from "#hub/backup/restore";
import { accountOf } from "#hub/broker/broker";
import { scratch } from "../support/command.js";
import { checked, startShop } from "./books/support.js";
import { addMember, confirmed } from "./people/support.js";
import { Client } from "./support/client.js";
import { PASSWORD, openHub, until } from "./support/hub.js";
import { spawnHub } from "./support/process.js";
import { connectAs } from "./units/broker-rules.js";
import { unitsOf } from "./units/support.js";

const [ANN, BEN, CAT, DAN] = ["1BEC07EC", "2BEC07EC", "3BEC07EC", "4BEC07EC"];
const OTHER_PASSWORD = "another few words";

async function backUp(t, { admin }) {
  return join(scratch(t, { backup: (await admin.send("GET", "/api/backup")).bytes }), "backup");
}

function restore(site, file, before) {
  return site.restart({}, async () => {
    await before?.();
    await restoreBackup(file, site.folder);
  });
}

const asNewComputer = (site) => () => rmSync(site.folder, { recursive: true });
const boardOf = (site, name) => accountOf(site.hub, unitsOf(site).named(name));
const addDoor = async ({ admin }, name) => (await admin.post("/api/units", { name, kind: "door" })).id;
const doubted = async ({ admin }) => (await admin.get("/api/backups/doubts")).boards;
const namesOf = async ({ admin }) => (await admin.get("/api/members")).members.map(({ name }) => name);
const signIn = async ({ url }, name, password) =>
  (await new Client(url).send("POST", "/api/session", { name, password })).status;

async function admitted(t, site, boards) {
  const tries = await Promise.allSettled(boards.map((board) => connectAs(t, site, board)));
  return tries.map(({ status }) => status === "fulfilled");
}

test("boards that were shut out, removed or replaced since a backup stay out", async (t) => {
  const site = await openHub(t);
  const ids = {};
  for (const name of ["stolen", "removed", "replaced"]) ids[name] = await addDoor(site, name);
  const file = await backUp(t, site);
  ids.later = await addDoor(site, "later");
  const old = Object.keys(ids).map((name) => boardOf(site, name));
  for (const name of ["stolen", "later"]) await site.admin.post(`/api/units/${ids[name]}/shut-out`);
  await site.admin.delete(`/api/units/${ids.removed}`);
  await site.admin.post(`/api/units/${ids.replaced}/image`, { host: "127.0.0.1", replace: true });
  const honest = ["front", "replaced"].map((name) => boardOf(site, name));

  const after = await restore(site, file);
  t.deepEqual(await after.admin.get("/api/backups/doubts"), { isBlind: false, boards: [] });
  t.deepEqual(
    Object.keys(ids).map((name) => unitsOf(after).named(name).status),
    ["shut-out", "removed", "active", "removed"],
  );
  for (const name of ["removed", "later"]) await addDoor(after, name);
  t.deepEqual(await admitted(t, after, old), [false, false, false, false]);
  t.deepEqual(await admitted(t, after, honest), [true, true]);
});

test("staff, passwords and the audit trail stay as they were before a restore", async (t) => {
  const site = await openHub(t);
  const { id } = await site.admin.post("/api/staff", { name: "Gone", role: "admin", password: PASSWORD });
  const file = await backUp(t, site);
  await site.admin.delete(`/api/staff/${id}`);
  await site.admin.put(`/api/staff/${site.desk.id}/password`, { password: OTHER_PASSWORD });
  await addMember(site, { name: "Newcomer" });

  const after = await restore(site, file);
  const trail = (await after.admin.get("/api/audit")).entries.map(({ text }) => text).join("\n");
  t.regex(trail, /^Was restored.*\n.*the restored backup lacks.*\nGave Dana a new password\nRemoved Gone/);
  t.is(await signIn(after, "Gone", PASSWORD), 401);
  t.is(await signIn(after, "Dana", PASSWORD), 401);
  t.is(await signIn(after, "Dana", OTHER_PASSWORD), 200);
});

test("lost cards, and members who were suspended, removed or erased, stay so through two restores", async (t) => {
  const site = await openHub(t);
  const ids = [];
  for (const [name, uid] of Object.entries({ Ann: ANN, Ben: BEN, Cat: CAT, Zebedee: DAN }))
    ids.push(await addMember(site, { name }, uid));
  const file = await backUp(t, site);
  await site.admin.post(`/api/cards/${ANN}/revoke`, { lost: true });
  await confirmed(site.admin.patch, `/api/members/${ids[1]}`, { suspended: true });
  await site.admin.delete(`/api/members/${ids[2]}`);
  await site.admin.post(`/api/members/${ids[3]}/erase`);
  await site.admin.put("/api/privacy", { doorRecordDays: 30 });

  // The hub does not start between the two.
  const after = await restore(site, file, () => restoreBackup(file, site.folder));
  const { get } = after.admin;
  const cards = await Promise.all([ANN, BEN, CAT, DAN].map((uid) => get(`/api/cards/${uid}`)));
  t.like(cards, [
    { state: "lost" },
    { holder: { suspended: true } },
    { state: "revoked" },
    { state: "revoked" },
  ]);
  t.like(await get(`/api/members/${ids[2]}`), { standing: "removed" });
  t.is((await after.admin.send("GET", `/api/members/${ids[3]}`)).status, 404);
  t.like(await get("/api/privacy"), { doorRecordDays: 30 });
  for (const name of ["cards.csv", "hub/hub.db", "hub/hub.db-wal"])
    t.false(readFileSync(join(site.folder, name)).includes("Zebedee"), name);
});

test("going back too far and then forward again erases nobody", async (t) => {
  const site = await openHub(t);
  const older = await backUp(t, site);
  await addMember(site, { name: "Ann" }, ANN);
  const newer = await backUp(t, site);
  const between = await restore(site, older);
  await between.admin.post(`/api/members/${await addMember(between, { name: "Ben" })}/erase`);
  t.deepEqual(await namesOf(await restore(between, newer)), ["Ann"]);
});

test("on a new computer no password works, and no board is believed until an admin vouches for it", async (t) => {
  const site = await openHub(t);
  const stolenId = await addDoor(site, "stolen");
  const file = await backUp(t, site);
  const stolen = [boardOf(site, "stolen")];
  await site.admin.post(`/api/units/${stolenId}/image`, { host: "127.0.0.1", replace: true });
  await addDoor(site, "later");
  stolen.push(boardOf(site, "stolen"), boardOf(site, "later"));
  const front = boardOf(site, "front");

  // A second restore knows no more than the first.
  const after = await restore(await restore(site, file, asNewComputer(site)), file);
  t.is(await signIn(after, "Ada", PASSWORD), 401);
  t.deepEqual(await after.nobody.get("/api/session"), { isNew: false, isLocked: true });
  const admin = new Client(after.url);
  await admin.post("/api/setup", {
    code: after.setupUrl.split("#")[1],
    name: "Ada",
    password: OTHER_PASSWORD,
  });
  t.like(await admin.get("/api/staff"), [
    { hasPassword: true },
    { hasPassword: false },
    { hasPassword: false },
  ]);

  t.deepEqual(await admitted(t, after, [front, ...stolen]), [false, false, false, false]);
  await t.throwsAsync(admin.post("/api/backups/reviewed"), { message: /which boards/ });
  const image = { host: "127.0.0.1", replace: true };
  await t.throwsAsync(admin.post(`/api/units/${stolenId}/image`, image), { message: /which boards/ });
  const kept = (await doubted({ admin })).filter(({ name }) => name !== "stolen").map(({ id }) => id);
  t.like(await admin.post("/api/backups/doubts", { kept }), { shutOut: ["stolen"] });
  await admin.post(`/api/units/${stolenId}/image`, image);
  await addDoor({ admin }, "later");
  t.deepEqual(await admitted(t, after, [front, ...stolen]), [true, false, false, false]);
  await admin.post("/api/backups/reviewed");
});

test("where only site.json has survived, it keeps a stolen board out and marks a removed one", async (t) => {
  const site = await openHub(t);
  const [stolen, removed] = [await addDoor(site, "stolen"), await addDoor(site, "removed")];
  const [file, board] = [await backUp(t, site), boardOf(site, "stolen")];
  await site.admin.post(`/api/units/${stolen}/shut-out`);
  await site.admin.delete(`/api/units/${removed}`);
  const after = await restore(site, file, () =>
    writeFileSync(join(site.folder, "hub/hub.db"), "x".repeat(9000)),
  );
  const boards = await doubted(after);
  t.like(
    boards.filter(({ wasGone }) => wasGone),
    [{ name: "removed" }],
  );
  await after.admin.post("/api/backups/doubts", { kept: boards.map(({ id }) => id) });
  t.deepEqual(await admitted(t, after, [board]), [false]);
});

test("a database that is older than the backup does not bring its staff back", async (t) => {
  let site = await openHub(t);
  const { id } = await site.admin.post("/api/staff", { name: "Gone", role: "admin", password: PASSWORD });
  const copy = scratch(t);
  site = await site.restart({}, () => cpSync(site.folder, copy, { recursive: true }));
  await site.admin.delete(`/api/staff/${id}`);
  const after = await restore(site, await backUp(t, site), () =>
    cpSync(copy, site.folder, { recursive: true }),
  );
  t.is(await signIn(after, "Gone", PASSWORD), 401);
  t.like(await after.admin.get("/api/backups/doubts"), { isBlind: true });
});

test("the books keep what a till has sent since the backup, although the till never sends it again", async (t) => {
  const site = await startShop(t);
  const file = await backUp(t, site);
  await site.pay("bar", "sale", { amount: 250 });
  await site.pay("cafe", "sale", { amount: 100 });
  await site.settled();
  const books = async () => (await checked(site.treasurer, "/api/books/findings")).books;
  const before = await books();
  t.like(before, { balanced: true, totals: { sales: 350 } });
  site.units.bar.unplug();
  for (let restores = 0; restores < 2; restores++) {
    await restore(site, file);
    t.deepEqual(await books(), before);
  }
  site.units.bar.plug();
  await site.admin.post("/api/backups/reviewed");
  await site.settled();
  t.deepEqual(await books(), before);
  t.false((await site.admin.get("/api/warnings")).some(({ about }) => about === "records"));
});

test("--restore takes the newest backup of a folder", async (t) => {
  const site = await openHub(t);
  await site.admin.post("/api/backups");
  site.clock.advance(24 * 3600);
  site.admin.signInAgain();
  const { madeAt } = await site.admin.post("/api/backups");
  t.is(readdirSync(join(site.folder, "backups")).length, 2);
  t.like(await restoreBackup(join(site.folder, "backups"), scratch(t)), { madeAt, knowsLater: false });
  await t.throwsAsync(restoreBackup(scratch(t), scratch(t)), { message: /holds no file named like/ });
});

test("an admin restores a backup from the console, and a damaged one changes nothing", async (t) => {
  const [cwd, damaged] = [scratch(t), "wicket-backup-2020-01-01-000000Z.tar.gz"];
  const { admin, said } = await spawnHub(t, [], { cwd });
  const { name } = await admin.post("/api/backups");
  await admin.post("/api/members", { name: "Ann" });
  writeFileSync(join(cwd, "backups", damaged), "not one");
  async function restoreAndSignIn(backup, starts) {
    await admin.post(`/api/backups/${backup}/restore`);
    await until(() => said().match(/The hub is listening/g).length === starts);
    await admin.post("/api/session", { name: "Ada", password: PASSWORD });
    return (await admin.get("/api/warnings")).map(({ text }) => text).join();
  }
  t.regex(await restoreAndSignIn(damaged, 2), /not restored, and nothing has changed: .*damaged/);
  t.deepEqual(await namesOf({ admin }), ["Ann"]);
  t.regex(await restoreAndSignIn(name, 3), /^The hub was restored/);
  t.deepEqual(await namesOf({ admin }), []);
});
