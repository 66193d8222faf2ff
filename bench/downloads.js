/** Downloads and a sign-in on the modelled ESP32, through the desk's own client, with the processor charged. */

import assert from "node:assert/strict";
import { downloadCards, ledgerPage } from "#desk/client/downloads";
import { PASSWORD } from "../test/api/support.js";
import { readerOf } from "../test/api/unit-reader.js";
import { MeteredXs } from "../test/xs/metered/index.js";
import { PESSIMISTIC } from "../test/xs/metered/machine.js";
import { arrivals, tapsWhileExporting } from "./latency.js";
import { atMost, figure, percentile } from "./report.js";
import { JOBS, Stage } from "./stage.js";

/** Fewer would leave it to chance whether the counter table is compacted among them. */
const TAPS = 1000;
const MAX_ADDED_MS = 30;
const MAX_DOWNLOAD_SECONDS = 15;
const MAX_SIGN_IN_MS = 1500;
const RECORDS = 10_000;
/** The unit must read past all that a browser sends. */
const BROWSER = {
  Connection: "keep-alive",
  "User-Agent":
    "Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/130.0.0.0 Mobile Safari/537.36",
  Accept: "*/*",
  Origin: "http://192.0.2.10",
  Referer: "http://192.0.2.10/",
  "Accept-Encoding": "gzip, deflate",
  "Accept-Language": "en-GB,en;q=0.9",
};

const chargedStage = (job) =>
  new Stage(job, { startFirmware: new MeteredXs({ rate: PESSIMISTIC }).startFirmware });
const slowest = (taps) => percentile(arrivals(taps), 0.99);

async function msOf({ world }, work) {
  const startMs = world.nowMs;
  await work();
  return world.nowMs - startMs;
}

export function tapRow(job) {
  const alone = slowest(chargedStage(job).taps(TAPS));
  const added = ["/api/ledger", "/api/compact/ledger"].flatMap((path) => {
    const stage = chargedStage(job);
    const { taps, kilobytesPerSecond } = tapsWhileExporting(stage, TAPS, path);
    assert.deepEqual(stage.violations, []);
    return [atMost(MAX_ADDED_MS, slowest(taps) - alone), figure(kilobytesPerSecond)];
  });
  return [job.name, figure(alone), ...added];
}

async function allCards(reader) {
  assert.equal((await downloadCards(reader)).cards.length, 5000);
}

async function allRecords(reader) {
  let count = 0;
  for (let from = 1; from !== undefined;) {
    const { records, next } = await ledgerPage(reader, from);
    count += records.length;
    from = next;
  }
  assert.ok(count >= RECORDS);
}

export async function downloadRows() {
  const stage = chargedStage(JOBS[1]);
  const rows = [];
  for (const [name, download] of [
    ["5,000 cards", allCards],
    ["10,000 records", allRecords],
  ]) {
    const compact = await msOf(stage, () => download(readerOf(stage)));
    const json = await msOf(stage, () => download({ ...readerOf(stage), bytes: async () => undefined }));
    rows.push([name, atMost(MAX_DOWNLOAD_SECONDS, compact / 1000, 1), figure(json / 1000, 1)]);
  }
  return rows;
}

/** The page and the desk name the role. Without it a cashier's password takes two hashes. */
export async function signInRows() {
  const stage = chargedStage(JOBS[2]);
  for (const role of ["admin", "cashier"]) stage.call("setPassword", { role, password: PASSWORD + role });
  const rows = [];
  for (const role of ["admin", "cashier"]) {
    const times = [];
    for (const named of [{ role }, {}]) {
      const signIn = () =>
        assert.equal(stage.signIn(PASSWORD + role, named, { headers: BROWSER }).json.role, role);
      times.push(await msOf(stage, signIn));
    }
    rows.push([role, ...times.map((ms) => atMost(MAX_SIGN_IN_MS, ms))]);
  }
  assert.deepEqual(stage.violations, []);
  return rows;
}

export async function run(report) {
  report.table(
    ["A tap's 99th percentile, ms", "Alone", "JSON adds", "At KB/s", "The compact form adds", "At KB/s"],
    JOBS.map(tapRow),
  );
  report.table(["Download, s", "Compact", "JSON"], await downloadRows());
  report.table(["Sign-in, ms", "Naming the role", "Not naming it"], await signInRows());
}
