/**
 * Runs `wicket hub` in a process of its own, at a large site's size and at a tenth of it, with a stand-in for each
 * unit at the embedded broker. WICKET_HUB_SCALE=0.1 makes both runs smaller.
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
import { Database } from "#hub/database/database";
import { databasePath } from "#hub/paths";
import { formatUid } from "#src/mifare/uid";
import { Client } from "../test/hub/support/client.js";
import { makeSite, spreadsheetOf, uidOf } from "./hub-site.js";
import { StandIn } from "./hub-unit.js";
import { atLeast, atMost, figure, median } from "./report.js";

const FULL = { units: 200, members: 50_000, records: 2_000_000 };
const MAIN = fileURLToPath(import.meta.resolve("#cli/bin/wicket"));
const PROBE = import.meta.resolve("./hub-probe.js");
/** The hub has begun to store its last records by then. */
const LAST_BATCH_MS = 250;
const GIVE_UP_MS = 1_800_000;
const LOOKS = 5;
/** Linear, with room for the noise between two runs. */
const MAX_COST_RATIO = 1.25;

const CARD = formatUid(uidOf(1));
// prettier-ignore
const VIEWS = [
  "units", "units/1", "members", "members?search=ann", "members?search=nobody", "members/2", "groups", "schedules",
  `cards/${CARD}`, "history", "history?member=2", "history?unit=1&outcome=refused", "privacy", "products",
  "books/takings", "books/findings", "books/closes", `books/cards/${CARD}`, "audit", "warnings",
];

async function msFor(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

async function until(condition, everyMs = 250) {
  for (const start = performance.now(); !(await condition()); await sleep(everyMs))
    if (performance.now() - start > GIVE_UP_MS) throw new Error(`waited in vain for ${condition}`);
}

/** A site's life, from its first spreadsheet to a restart. */
class Trial {
  /** By name: `seconds`, `cpuSeconds`, `stallMs`, and the `peakMb` of the process so far. */
  steps = {};
  views = {};
  #size;
  #folder = mkdtempSync(join(tmpdir(), "wicket-bench-"));
  #password = randomBytes(12).toString("hex");
  #units = [];
  #child;
  #closed;
  #admin;

  constructor(size) {
    this.#size = size;
  }

  async run() {
    try {
      const units = await makeSite(this.#folder, this.#size, this.#password);
      this.#units = units.map((unit) => new StandIn(unit));
      await this.#start();
      await this.#untilListsAreHeld();
      await this.#step("Import the members", () => this.#import(spreadsheetOf(this.#size), "added"));
      await this.#step("Send every list", () => this.#sendLists(units));
      await this.#step("Take the records in", () => this.#takeRecordsIn());
      await this.#step("Check the books", () => this.#untilBooksBalance());
      await this.#step("Look at the views", () => this.#timeViews());
      await this.#step("Export, and import that", async () =>
        this.#import((await this.#admin.send("GET", "/api/members.csv")).bytes, "unchanged"),
      );
      await this.#stop();
      this.diskMb = this.#checkDatabase();
      await this.#start();
      await this.#step("Restart: books and lists", async () => {
        await this.#untilBooksBalance();
        await this.#untilListsAreHeld();
      });
      return this;
    } finally {
      await this.#stop();
      rmSync(this.#folder, { recursive: true });
    }
  }

  async #start() {
    const args = ["--import", PROBE, MAIN, "hub", "--site", this.#folder, "--listen", "127.0.0.1:0"];
    this.#child = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit", "ipc"] });
    this.#closed = once(this.#child, "close");
    const [line] = await Promise.race([once(createInterface(this.#child.stdout), "line"), this.#closed]);
    this.#admin = new Client(/http\S+/.exec(line)[0]);
    await this.#admin.post("/api/session", { name: "admin", password: this.#password });
    const { port } = await this.#admin.get("/api/broker");
    await Promise.all(this.#units.map((unit) => unit.connect(port)));
  }

  async #stop() {
    await Promise.all(this.#units.map((unit) => unit.disconnect()));
    this.#child?.kill("SIGTERM");
    await this.#closed;
  }

  async #usage() {
    this.#child.send("usage");
    return (await once(this.#child, "message"))[0];
  }

  async #step(name, work) {
    const before = await this.#usage();
    let after;
    const ms = await msFor(async () => {
      await work();
      after = await this.#usage();
    });
    this.steps[name] = { ...after, seconds: ms / 1000, cpuSeconds: after.cpuSeconds - before.cpuSeconds };
  }

  /** Previews and then confirms, as the console does. Every member must be counted as `expected`. */
  async #import(file, expected) {
    let reply = await this.#admin.post("/api/members/import", file);
    const digest = reply.outcome?.effect.digest;
    if (digest) reply = await this.#admin.post(`/api/members/import?confirm=${digest}`, file);
    if (!reply.outcome?.saved || reply.outcome.counts[expected] !== this.#size.members)
      throw new Error(`the import came out wrong: ${reply.problem ?? JSON.stringify(reply.outcome.counts)}`);
  }

  #untilListsAreHeld() {
    const isServed = ({ online, hasAllCards }) => online && hasAllCards;
    return until(async () => (await this.#admin.get("/api/units")).units.every(isServed), 500);
  }

  async #sendLists(units) {
    await this.#untilListsAreHeld();
    units.forEach(({ name, kind, uids }, at) => {
      const { length } = this.#units[at].cards;
      if (kind === "door" && length !== uids.length) throw new Error(`${name} has ${length} cards`);
    });
  }

  /** Meanwhile somebody watches the takings, so that the books are checked again and again. */
  async #takeRecordsIn() {
    const { records, units } = this.#size;
    let isOver = false;
    const watching = until(async () => isOver || !(await this.#admin.get("/api/books/takings")), 500);
    for (const unit of this.#units) unit.deliver(records / units);
    await Promise.race([watching, until(() => this.#units.every((unit) => unit.hasDelivered), 20)]);
    isOver = true;
    await sleep(LAST_BATCH_MS);
  }

  async #untilBooksBalance() {
    let reply;
    await until(async () => !(reply = await this.#admin.get("/api/books/findings")).checking);
    if (!reply.books?.balanced)
      throw new Error(`the books came out wrong: ${JSON.stringify(reply).slice(0, 600)}`);
  }

  async #timeViews() {
    for (const view of VIEWS) {
      this.views[view] = [];
      for (let look = 0; look < LOOKS; look++)
        this.views[view].push(await msFor(() => this.#admin.get(`/api/${view}`)));
    }
  }

  /** Returns its size in MB. */
  #checkDatabase() {
    const db = new Database(databasePath(this.#folder));
    const held = db.value("SELECT count(*) FROM records");
    db.close();
    if (held !== this.#size.records)
      throw new Error(`the hub holds ${held} of ${this.#size.records} records`);
    return statSync(db.path).size / 1e6;
  }
}

async function measure(share) {
  const size = Object.fromEntries(
    Object.entries(FULL).map(([name, count]) => [name, Math.round(count * share)]),
  );
  size.units = Math.max(10, size.units);
  const { steps, views, diskMb } = await new Trial(size).run();
  const { seconds, cpuSeconds } = steps["Take the records in"];
  const intake = { perSecond: size.records / seconds, cpuUs: (1e6 * cpuSeconds) / size.records };
  return { ...size, ...intake, steps, views, diskMb };
}

export async function run(report) {
  const scale = Number(process.env.WICKET_HUB_SCALE ?? 1);
  const runs = [await measure(scale / 10), await measure(scale)];
  if (scale !== 1) report.skipped.push("the hub at its full size (WICKET_HUB_SCALE is set)");
  const names = runs.map(
    (it) => `${it.units} units, ${figure(it.members)} members, ${figure(it.records)} records`,
  );
  const row = (name, cell) => [name, ...runs.map(cell)];
  report.table(
    ["`wicket hub`", ...names],
    [
      row("Records taken in a second", ({ perSecond }) => atLeast(5000, perSecond)),
      row("Processor µs a record", (it) =>
        it === runs[0] ? figure(it.cpuUs) : atMost(Math.round(MAX_COST_RATIO * runs[0].cpuUs), it.cpuUs),
      ),
      row("Slowest look at any view, ms", ({ views }) =>
        atMost(200, Math.max(...Object.values(views).flat())),
      ),
      row("Peak MB", ({ steps }) => atMost(400, Math.max(...Object.values(steps).map((it) => it.peakMb)))),
      row("Database MB", ({ diskMb }) => figure(diskMb)),
    ],
  );
  report.table(
    ["Seconds; of the processor; longest stall in ms; peak MB so far", ...names],
    Object.keys(runs[0].steps).map((name) =>
      row(name, ({ steps: { [name]: it } }) =>
        [figure(it.seconds, 1), figure(it.cpuSeconds, 1), figure(it.stallMs), figure(it.peakMb)].join("; "),
      ),
    ),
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
