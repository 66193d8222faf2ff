/** The live XS heap in the SDK's simulator, in real time, with its window, its console and the SDK's own network. */

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { createServer as createSecureServer } from "node:tls";
import { Rig } from "../test/moddable/support/rig.js";
import { ROOT } from "../test/moddable/support/builds.js";
import { eventually, freePort, makeCertificates, startAedes } from "../test/mqtt/loopback.js";
import { HEAP_HEADINGS, SERVING_KB, STANDALONE_KB, heapCells } from "./heap.js";
import { JOBS, Stage } from "./stage.js";

const MANIFEST = "build/test/with-heap-probe/manifest.json";
/** Enough to fill the feed of recent events. */
const TAPS = 12;
const PAGE = ["/", "/page.js", "/page.css"];
const VIEWS = ["/api/status", "/api/settings", "/api/cards?limit=50", "/api/ledger?limit=50&backward=true"];

async function writeManifest() {
  const httpPort = await freePort();
  const path = join(ROOT, MANIFEST);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(
    path,
    JSON.stringify({ include: join(ROOT, "bench/heap-probe/manifest.json"), config: { httpPort } }),
  );
  return httpPort;
}

/** Gives mcsim the flash and a card of a stage. */
async function launch(rig, stage) {
  for (const [name, bytes] of Object.entries(stage.world.esp32.hardware.flash))
    writeFileSync(join(rig.folder, `data/${name}.bin`), bytes);
  writeFileSync(join(rig.folder, "data/random.seed"), randomBytes(16));
  writeFileSync(join(rig.folder, "member.bin"), stage.people[0].memory);
  (await rig.startReader()).step("card member file member.bin");
  await (await rig.launch(MANIFEST)).feed.waitFor({ event: "boot" });
}

async function tap(rig, { settings }, count) {
  for (let done = 0; done < count; done++) {
    if (settings.mode !== "till") await rig.tap("member", { event: "access", granted: true });
    else {
      await rig.unit.call("sale", { amount: 5, id: randomBytes(8).toString("hex") });
      await rig.tap("member", { event: "payment", outcome: "done" });
    }
  }
}

async function peakDuring({ feed }, work) {
  const { mark } = feed;
  await work();
  await feed.waitFor({ event: "heap" }, feed.mark);
  const samples = feed.messages.slice(mark).filter(({ event }) => event === "heap");
  return samples.reduce((peak, sample) => (sample.bytes > peak.bytes ? sample : peak));
}

/** As the page does: its files, then its views beside a long poll for events, and a download. */
async function browse(port, token) {
  const get = async (path) => {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, {
      headers: { authorization: `Bearer ${token}` },
    });
    assert.equal(response.status, 200, path);
    return response.text();
  };
  await Promise.all(PAGE.map(get));
  const poll = get(`/api/events?wait=5&after=${JSON.parse(await get("/api/events")).next}`);
  await Promise.all(VIEWS.map(get));
  await Promise.all([poll, get("/api/ledger?limit=1000")]);
}

/** With `certificates`, the broker speaks TLS. */
async function serve(rig, job, port, token, { key, cert, ca } = {}) {
  const broker = await startAedes(ca && ((handle) => createSecureServer({ key, cert }, handle)));
  try {
    const settings = { host: "127.0.0.1", port: broker.port, unit: "front", user: "front", password: "hush" };
    await rig.unit.call("setMqtt", { ...settings, tls: Boolean(ca), ca });
    await eventually("MQTT", () => broker.from("front", "state").length > 0);
    await Promise.all([browse(port, token), tap(rig, job, TAPS / 2)]);
  } finally {
    broker.close();
  }
}

async function rowsOf(job, name, cards, port) {
  const [rig, stage] = [new Rig(), new Stage(job, { cards })];
  try {
    await launch(rig, stage);
    const alone = await peakDuring(rig.unit, () => tap(rig, job, TAPS));
    const serving = await peakDuring(rig.unit, () => serve(rig, job, port, stage.token));
    const certificates = makeCertificates(rig.folder, "bench");
    const secure = await peakDuring(rig.unit, () => serve(rig, job, port, stage.token, certificates));
    return [
      [name, ...heapCells(alone, STANDALONE_KB)],
      [`${name}, with the page and MQTT`, ...heapCells(serving, SERVING_KB)],
      [`${name}, the same over TLS`, ...heapCells(secure, SERVING_KB)],
    ];
  } catch (error) {
    throw new Error(rig.describe(), { cause: error });
  } finally {
    await rig.close();
  }
}

export async function run(report) {
  const [, door, till] = JOBS;
  const port = await writeManifest();
  report.table(
    ["Peak in mcsim", ...HEAP_HEADINGS],
    [
      ...(await rowsOf(door, "door, 5,000 cards", 5000, port)),
      ...(await rowsOf(till, "till, 5,000 cards", 5000, port)),
      ...(await rowsOf(till, "till, 50,000 cards", 50_000, port)),
    ],
  );
}
