import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import test from "ava";
import { openBackup } from "#hub/backup/archive";
import { backupsService } from "#hub/backup/backups";
import { restoreBackup } from "#hub/backup/restore";
import { writeTar } from "#hub/backup/tar";
import { scratch, wicket } from "../support/command.js";
import { openHub, until } from "./support/hub.js";

const DAY = 24 * 3600;

const NOTES = { name: "notes", initial: [] };
const notesOf = ({ settings }) => settings.get(NOTES);
const note = (hub, text) => hub.settings.set(NOTES, [...notesOf(hub), text]);
const rename = ({ admin }, name) => admin.put("/api/site", { name, zone: "Europe/Berlin", currency: name });
const nameOf = async ({ admin }) => (await admin.get("/api/session")).site;

function saved(t, bytes) {
  return join(scratch(t, { "backup.tar.gz": bytes }), "backup.tar.gz");
}

async function download(t, { admin }) {
  return saved(t, (await admin.send("GET", "/api/backup")).bytes);
}

/** Whether `work` tried more than that many renames in the folder. The first beyond them throws. */
async function isCutOff(renames, folder, work) {
  const { renameSync } = fs;
  const cut = new Error("cut off");
  let left = renames;
  fs.renameSync = (from, to) => {
    if (String(from).startsWith(folder) && left-- === 0) throw cut;
    renameSync(from, to);
  };
  syncBuiltinESMExports();
  try {
    await work();
    return false;
  } catch (error) {
    if (!error.message.endsWith(cut.message)) throw error;
    return true;
  } finally {
    fs.renameSync = renameSync;
    syncBuiltinESMExports();
  }
}

test("a backup from the console brings the whole site back on another machine", async (t) => {
  const site = await openHub(t);
  await rename(site, "Tokens");
  const file = await download(t, site);
  const key = fs.readFileSync(join(site.folder, "site.key"));
  t.regex(
    String(execFileSync("tar", ["-tzf", file])),
    /^wicket-backup\.json\n(.+\n)*site\.key\n(.+\n)*hub\/hub\.db\n$/,
  );

  const restored = await site.restart({}, async () => {
    fs.rmSync(site.folder, { recursive: true });
    const { code, stdout } = await wicket(["hub", "--site", site.folder, "--restore", file]);
    t.is(code, 0);
    t.regex(stdout, /^Restored the backup of \S+\n.*old passwords no longer work/);
  });
  t.like(await nameOf(restored), { name: "Tokens", currency: "Tokens" });
  t.deepEqual(fs.readFileSync(join(site.folder, "site.key")), key);
  t.truthy(restored.setupUrl);
  t.true(restored.hub.restored);
  t.like(await restored.desk.get("/api/warnings"), [{ about: "restore" }]);

  const later = await restored.restart();
  t.false(later.hub.restored);
  t.truthy((await later.admin.get("/api/backups")).unreviewed);
  await later.admin.post("/api/backups/doubts", { kept: [] });
  await later.admin.post("/api/backups/reviewed");
  t.is((await later.admin.get("/api/backups")).unreviewed, undefined);
});

test("a backup holds the instant at which it began, however much is written while it is read", async (t) => {
  const site = await openHub(t);
  const { hub } = site;
  const writeMuch = () =>
    hub.db.transaction(() => {
      for (let n = 0; n < 50; n++) hub.audit.add("Filler", "x".repeat(100_000));
      hub.db.checkpoint();
    });
  writeMuch();
  note(hub, "first");
  const first = openBackup(hub);
  note(hub, "second");
  writeMuch();
  const second = openBackup(hub);
  note(hub, "third");
  writeMuch();
  const files = [saved(t, await buffer(first)), saved(t, await buffer(second))];

  for (const [at, notes] of [["first"], ["first", "second"]].entries())
    t.deepEqual(notesOf((await site.restart({}, () => restoreBackup(files[at], site.folder))).hub), notes);
  t.true(fs.existsSync(join(site.folder, "before-restore-2/hub.db")));
});

test("a damaged or foreign backup, or a running hub, stops a restore before anything is touched", async (t) => {
  const site = await openHub(t);
  const file = await download(t, site);
  const foreign = await download(t, await openHub(t));
  await rename(site, "Kept");
  await t.throwsAsync(restoreBackup(file, site.folder), { message: /^another hub is using/ });

  const good = fs.readFileSync(file);
  const flipped = Buffer.from(good);
  flipped[good.length >> 1] ^= 1;
  const tarOf = (files) => {
    const entries = Object.entries(files).map(([name, text]) => ({
      name,
      size: text.length,
      content: [Buffer.from(text)],
    }));
    return buffer(writeTar(entries, 0));
  };
  const manifest = (formatVersion) => ({
    "wicket-backup.json": JSON.stringify({ format: "wicket-backup", formatVersion, madeAt: 1 }),
  });
  const faults = [
    ["", /damaged \(it is cut short\)/],
    ["name,uid\n".repeat(100), /not an archive that the hub made/],
    [good.subarray(0, -4), /damaged/],
    [flipped, /damaged/],
    [gunzipSync(good).subarray(0, -2000), /cut short/],
    [await tarOf({ "notes.txt": "x" }), /does not begin with wicket-backup\.json/],
    [await tarOf(manifest(2)), /was made by a newer Wicket/],
    [await tarOf({ ...manifest(1), "../outside": "x" }), /stray file, "\.\.\/outside"/],
    [fs.readFileSync(foreign), /holds another site than the backup/],
  ];
  const after = await site.restart({}, async () => {
    for (const [bytes, message] of faults)
      await t.throwsAsync(restoreBackup(saved(t, bytes), site.folder), { name: "InputError", message });
  });
  t.like(await nameOf(after), { name: "Kept", currency: "Kept" });

  const unzipped = saved(t, gunzipSync(good));
  t.like(await nameOf(await site.restart({}, () => restoreBackup(unzipped, site.folder))), {
    name: "Wicket",
  });
});

test("a restore that is cut off at any of its renames leaves the old site or the restored one", async (t) => {
  let site = await openHub(t);
  await rename(site, "Old");
  const file = await download(t, site);
  const found = new Set();
  for (let renames = 0, isCut = true; isCut; renames++) {
    await rename(site, "New");
    site = await site.restart(
      {},
      async () => (isCut = await isCutOff(renames, site.folder, () => restoreBackup(file, site.folder))),
    );
    const { name, currency } = await nameOf(site);
    t.is(name, currency, `the database and site.json disagree after ${renames} renames`);
    found.add(name);
  }
  t.deepEqual([...found], ["New", "Old"]);
});

test("a hub that has no recent backup makes one when it starts", async (t) => {
  const { hub } = await openHub(t, { prepare: (folder) => fs.utimesSync(join(folder, "site.key"), 0, 0) });
  t.is(await until(() => hub.service(backupsService).list().length), 1);
});

test("a backup is made once a day, the oldest go, and a missing drive is reported", async (t) => {
  const drive = join(scratch(t), "drive");
  const site = await openHub(t, { backups: drive });
  const { admin, hub, clock } = site;
  const backups = hub.service(backupsService);
  await backups.makeIfDue();
  t.regex(
    (await admin.get("/api/warnings")).at(-1).text,
    /^The last backup failed: there is no folder .*drive/,
  );

  fs.mkdirSync(drive);
  await admin.put("/api/backups/days", { days: 2 });
  const made = [];
  for (const seconds of [0, 3600, DAY, DAY]) {
    clock.advance(seconds);
    await backups.makeIfDue();
    made.push(backups.list()[0].name);
  }
  t.is(made[0], made[1]);
  t.deepEqual(fs.readdirSync(drive), made.slice(2));
  t.is(backups.fault, undefined);

  admin.signInAgain();
  const { bytes } = await admin.send("GET", `/api/backups/${made[3]}`);
  t.truthy(await restoreBackup(saved(t, bytes), scratch(t)));
  t.is((await admin.send("GET", "/api/backups/..%2Fsite.key")).status, 404);
});
