import { fork } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, existsSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import test from "ava";
import fc from "fast-check";
import { restoreBackup } from "#hub/backup/restore";
import { Database } from "#hub/database/database";
import { databasePath } from "#hub/paths";
import { ownChild } from "../support/child.js";
import { scratch } from "../support/command.js";
import { startSite } from "./site.js";
import { Client } from "./support/client.js";
import { PASSWORD, until } from "./support/hub.js";

const CHILD = new URL("support/on-faulty-disk.js", import.meta.url);
const CARD = "1BEC07EC";
const AMPLE = 2 ** 40;

const instants = (count, max) =>
  fc.sample(fc.noBias(fc.integer({ min: 1, max })), { seed: 15, numRuns: count });

function start(t, job, path, disk) {
  const child = fork(CHILD, [job, path, JSON.stringify(disk)], {
    execArgv: [],
    stdio: ["ignore", "pipe", "inherit", "ipc"],
  });
  return Object.assign(child, { end: ownChild(t, child), gone: once(child, "exit") });
}

/** Reads a copy, so that the next process finds the files as the last one left them. */
function inspect(t, path, read) {
  const copy = join(scratch(t), "copy.db");
  for (const end of ["", "-wal"]) if (existsSync(path + end)) copyFileSync(path + end, copy + end);
  const db = new Database(copy);
  try {
    t.is(db.value("PRAGMA integrity_check"), "ok");
    return read(db);
  } finally {
    db.close();
  }
}

async function siteWithTill(t) {
  const site = await startSite(t, { doors: [], tills: ["bar"] });
  const till = site.units.bar;
  site.card(CARD, { issued: true });
  const ledger = () => till.world.controller.unit.storage.ledger;
  return {
    site,
    acknowledgedSeq: () => ledger().acknowledgedSeq,
    /** Gives the number of the last record. */
    async pay() {
      await till.steps("topup 100");
      return (await till.tap(CARD)).findLast(({ event }) => event === "payment").seq;
    },
    async startHubProcess(disk = {}) {
      const child = start(t, "hub", site.folder, disk);
      const failed = child.gone.then(() => Promise.reject(new Error("the hub's process has ended")));
      const nextMessage = async () => (await Promise.race([once(child, "message"), failed]))[0];
      const { url, token, brokerPort } = await nextMessage();
      till.brokerPort = brokerPort;
      // Or the till would wait the longer to connect, the longer the hub took to start.
      await till.steps("power cut", "wait 1s");
      /** Changes its disk, and gives the hub's state. */
      const ask = (disk = {}) => (child.send(disk), nextMessage());
      return { child, admin: new Client(url, token), ask };
    },
  };
}

const rename = (admin, name) => admin.send("PUT", "/api/site", { name, zone: "UTC0" });
const renamesIn = (db) => db.all("SELECT text FROM audit").flatMap(({ text }) => /Club \d+/.exec(text) ?? []);
const recordsUpTo = (db, seq) => db.value("SELECT count(*) FROM records WHERE seq <= ?", seq);

test("a power cut at any write keeps every committed transaction, and no part of another", async (t) => {
  const path = join(scratch(t), "rows.db");
  let committed = 0;
  for (const [seed, writesLeft] of [150, ...instants(11, 150)].entries()) {
    const child = start(t, "rows", path, { seed, writesLeft });
    committed = Math.max(committed, ...(await text(child.stdout)).split("\n").map(Number));
    t.deepEqual(await child.gone, [null, "SIGKILL"]);
    const batches = inspect(t, path, (db) => db.all("SELECT batch FROM rows").map((row) => row.batch));
    t.true(batches[0] >= committed, `${batches[0]} of ${committed} after write ${writesLeft}`);
    t.deepEqual(batches, Array(10).fill(batches[0]));
  }
  t.true(committed > 10);
});

test("a hub that loses its power starts again by itself, with all that it has acknowledged", async (t) => {
  const { site, pay, acknowledgedSeq, startHubProcess } = await siteWithTill(t);
  const saved = [];
  await site.restart({}, async () => {
    // Without a number, the cut follows the till's acknowledgement at once.
    for (const [seed, writesLeft] of [undefined, ...instants(2, 120)].entries()) {
      const seq = await pay();
      const { child, admin, ask } = await startHubProcess({ seed });
      if (writesLeft) {
        await until(async () => (await ask()).isOnline);
        const isSaved = async (name) =>
          (await rename(admin, name).catch(() => undefined))?.status === 200 && saved.push(name) > 0;
        // One goes first, as the till's records alone may use up the writes.
        t.true(await isSaved(`Club ${saved.length}`));
        await ask({ writesLeft }).catch(() => undefined);
        while (await isSaved(`Club ${saved.length}`));
      } else {
        await until(() => acknowledgedSeq() >= seq);
        child.send("cut");
      }
      t.deepEqual(await child.gone, [null, "SIGKILL"]);
      inspect(t, databasePath(site.folder), (db) => {
        t.deepEqual([...new Set(renamesIn(db))].slice(0, saved.length), saved);
        t.is(recordsUpTo(db, acknowledgedSeq()), acknowledgedSeq());
      });
    }
  });
  await site.settled();
  const { count, last } = site.hub.db.get("SELECT count(*) AS count, max(seq) AS last FROM records");
  t.is(count, last);
});

test("on a full disk the hub starts, says so, acknowledges nothing, and catches up when there is room", async (t) => {
  const { site, pay, acknowledgedSeq, startHubProcess } = await siteWithTill(t);
  await site.restart({}, async () => {
    const seq = await pay();
    const { child, admin, ask } = await startHubProcess({ room: 0 });
    await ask({ room: 0 });
    const isFailing = async () =>
      (await admin.get("/api/warnings")).some(({ text }) => /cannot save/.test(text));
    const refused = await rename(admin, "Club 1");
    t.like(refused, {
      status: 507,
      body: { error: "The hub could not save this. Its disk is full or failing: free some space." },
    });
    await admin.post("/api/session", { name: "Ada", password: PASSWORD });
    const backup = scratch(t, { file: (await admin.send("GET", "/api/backup")).bytes });
    t.truthy(await restoreBackup(join(backup, "file"), join(backup, "site")));
    await until(async () => (await ask()).intakeFault);
    t.true(await isFailing());
    inspect(t, databasePath(site.folder), (db) =>
      t.is(recordsUpTo(db, acknowledgedSeq()), acknowledgedSeq()),
    );

    await ask({ room: AMPLE });
    await until(() => acknowledgedSeq() >= seq);
    t.is((await rename(admin, "Club 2")).status, 200);
    t.false(await isFailing());
    await child.end("SIGKILL");
    inspect(t, databasePath(site.folder), (db) => {
      t.is(recordsUpTo(db, seq), seq);
      t.deepEqual(renamesIn(db), ["Club 2"]);
    });
  });
});
