/**
 * Runs `wicket hub` in a process of its own, at a large site's size and at a tenth of it. Each unit is an MQTT
 * client that sends signed records to the embedded broker. WICKET_HUB_SCALE=0.1 makes both runs smaller.
 */

import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import mqtt from "mqtt";
import { signerOf } from "#desk/fleet/signers";
import { Database } from "#hub/database/database";
import { databasePath } from "#hub/paths";
import { describeRecord } from "#src/core/events";
import { formatUid } from "#src/mifare/uid";
import { Client } from "../test/hub/support/client.js";
import { makeSite, recordsOf, uidOf } from "./hub-site.js";
import { atMost, figure, median } from "./report.js";

const FULL = { units: 200, members: 50_000, records: 2_000_000 };
const MAIN = fileURLToPath(import.meta.resolve("#cli/bin/wicket"));
/** As many records as a unit sends before it waits for the broker. */
const UNCONFIRMED = 8;
/** The hub has begun to store its last records by then. */
const LAST_BATCH_MS = 250;
const LOOKS = 5;
/** Linear, with room for the noise between two runs. */
const MAX_COST_RATIO = 1.25;
/** `maxRSS` counts the parent's memory too on Linux, whose VmHWM does not. */
const PROBE = `data:text/javascript,
  import { existsSync, readFileSync } from "node:fs";
  const peakKb = () => existsSync("/proc/self/status")
    ? parseInt(readFileSync("/proc/self/status", "utf8").split("VmHWM:")[1]) : process.resourceUsage().maxRSS;
  process.on("message", () => process.send({ ...process.cpuUsage(), peakKb: peakKb() })).channel?.unref();`.replaceAll(
  "?",
  "%3F",
);

const CARD = formatUid(uidOf(1));
// prettier-ignore
const VIEWS = [
  "units", "units/1", "members", "members?search=ann", "members?search=nobody", "members/2", "groups", "schedules",
  `cards/${CARD}`, "history", "history?member=2", "history?unit=1&outcome=refused", "privacy", "products",
  "books/takings", "books/findings", "books/closes", `books/cards/${CARD}`, "audit", "warnings",
];

async function startHub(folder) {
  const child = spawn(
    process.execPath,
    ["--import", PROBE, MAIN, "hub", "--site", folder, "--listen", "127.0.0.1:0"],
    {
      stdio: ["ignore", "pipe", "inherit", "ipc"],
    },
  );
  const closed = once(child, "close");
  const [line] = await Promise.race([once(createInterface(child.stdout), "line"), closed]);
  async function usage() {
    child.send("usage");
    const [{ user, system, peakKb }] = await once(child, "message");
    return { cpuSeconds: (user + system) / 1e6, peakMb: (peakKb * 1024) / 1e6 };
  }
  return { url: /http\S+/.exec(line)[0], usage, stop: () => (child.kill("SIGTERM"), closed) };
}

/** Gives the function that sends its ledger. */
async function connectUnit(unit, count, port) {
  const { user: username, password, clientId, key } = unit;
  const client = await mqtt.connectAsync(
    { host: "127.0.0.1", port, username, password, clientId, keepalive: 0, connectTimeout: 600_000 },
    undefined,
    false,
  );
  const [signer, ledger] = [signerOf(key, "record"), randomBytes(8).toString("hex").toUpperCase()];
  const records = recordsOf(unit, count, Date.now() / 1000);
  return async () => {
    async function sendInTurn() {
      for (let record; (record = records.next().value);) {
        const text = signer.sign({ ...describeRecord(record), ledger, after: record.seq - 1 });
        await client.publishAsync(`wicket/units/${username}/signed-ledger`, text, { qos: 1 });
      }
    }
    await Promise.all(Array.from({ length: UNCONFIRMED }, sendInTurn));
    await client.endAsync();
  };
}

async function msFor(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Returns once the hub has done what it does at its start, such as working out every unit's list. */
async function untilIdle(hub) {
  for (let before = -1, now; (now = (await hub.usage()).cpuSeconds) - before > 0.1; await sleep(1000))
    before = now;
}

async function timeViews(admin) {
  const times = {};
  for (const view of VIEWS) {
    times[view] = [];
    for (let look = 0; look < LOOKS; look++) times[view].push(await msFor(() => admin.get(`/api/${view}`)));
  }
  return times;
}

async function measure(share) {
  const size = Object.fromEntries(
    Object.entries(FULL).map(([name, count]) => [name, Math.round(count * share)]),
  );
  size.units = Math.max(10, size.units);
  const [folder, password] = [mkdtempSync(join(tmpdir(), "wicket-bench-")), randomBytes(12).toString("hex")];
  let hub;
  try {
    const units = await makeSite(folder, size, password);
    hub = await startHub(folder);
    const admin = new Client(hub.url);
    await admin.post("/api/session", { name: "admin", password });
    const { port } = await admin.get("/api/broker");
    await untilIdle(hub);
    const senders = await Promise.all(
      units.map((unit) => connectUnit(unit, size.records / size.units, port)),
    );
    const before = await hub.usage();
    const intakeMs = await msFor(() =>
      Promise.all(senders.map((send) => send()))
        .then(() => sleep(LAST_BATCH_MS))
        .then(hub.usage),
    );
    const cpuSeconds = (await hub.usage()).cpuSeconds - before.cpuSeconds;
    let reply;
    const booksMs = await msFor(async () => {
      while ((reply = await admin.get("/api/books/findings")).checking) await sleep(250);
    });
    if (!reply.books?.balanced)
      throw new Error(`the books came out wrong: ${JSON.stringify(reply).slice(0, 600)}`);
    const views = await timeViews(admin);
    const { peakMb } = await hub.usage();
    await hub.stop();
    const db = new Database(databasePath(folder));
    const held = db.value("SELECT count(*) FROM records");
    db.close();
    if (held !== size.records) throw new Error(`the hub holds ${held} of ${size.records} records`);
    const diskMb = statSync(databasePath(folder)).size / 1e6;
    return {
      ...size,
      perSecond: (1000 * held) / intakeMs,
      cpuUs: (1e6 * cpuSeconds) / held,
      booksMs,
      views,
      peakMb,
      diskMb,
    };
  } finally {
    await hub?.stop();
    rmSync(folder, { recursive: true });
  }
}

export async function run(report) {
  const scale = Number(process.env.WICKET_HUB_SCALE ?? 1);
  const runs = [await measure(scale / 10), await measure(scale)];
  if (scale !== 1) report.skipped.push("the hub at its full size (WICKET_HUB_SCALE is set)");
  const names = runs.map(
    (it) => `${it.units} units, ${figure(it.members)} members, ${figure(it.records)} records`,
  );
  const row = (name, cell) => [name, ...runs.map(cell)];
  const slowest = ({ views }) => Math.max(...Object.values(views).flat());
  report.table(
    ["`wicket hub`", ...names],
    [
      row("Records taken in a second", ({ perSecond }) => ({
        text: `${figure(perSecond)} (≥ 5,000)`,
        missed: !(perSecond >= 5000),
      })),
      row("Processor µs a record", (it) =>
        it === runs[0] ? figure(it.cpuUs) : atMost(Math.round(MAX_COST_RATIO * runs[0].cpuUs), it.cpuUs),
      ),
      row("Slowest look at any view, ms", (it) => atMost(200, slowest(it))),
      row("Checking the books, seconds", ({ booksMs }) => figure(booksMs / 1000, 1)),
      row("Peak MB", ({ peakMb }) => atMost(400, peakMb)),
      row("Database MB", ({ diskMb }) => figure(diskMb)),
    ],
  );
  report.table(
    [`Median and slowest ms of ${LOOKS} looks`, ...names],
    VIEWS.map((view) =>
      row(
        `\`/api/${view}\``,
        ({ views }) => `${figure(median(views[view]))}, ${figure(Math.max(...views[view]))}`,
      ),
    ),
  );
}
