/**
 * 50 simulated controllers on a Mosquitto that is killed and started again, and a collector that is too.
 * What `wicket collect` wrote must then be each unit's ledger, record for record.
 */

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { readSiteKey } from "#desk/site/key";
import { dialLoopback } from "#sim/node/dial";
import { runLines } from "#sim/scenario/scenario";
import { startRoutine } from "#sim/routine";
import { describeRecord, readRecords } from "#src/core/events";
import { Site } from "../api/support.js";
import { jsonLines, wicket } from "../desk/site/support.js";
import { eventually, freePort } from "./loopback.js";
import { MOSQUITTO } from "./mosquitto.js";
import { reportSkipped } from "../support/skip.js";
import { nextLedgerId } from "#desk/ledger/identity";

const UNITS = 50;
const TILLS = 10;
const STEP_US = 40_000;
const TIMEOUT_MS = 300_000;
const MAIN = fileURLToPath(import.meta.resolve("#cli/bin/wicket"));

const children = new Set();
const waitFor = (what, look) => eventually(what, look, TIMEOUT_MS);

function start(command, args, cwd) {
  const child = spawn(command, args, { cwd, stdio: ["ignore", "ignore", "inherit"] });
  const closed = once(child, "close");
  const kill = () => (children.delete(kill), child.kill("SIGKILL"), closed);
  children.add(kill);
  return kill;
}

/** It keeps nothing on disk, so a restart loses whatever it has confirmed and not passed on. */
async function startMosquitto(folder, port) {
  const config = [`listener ${port} 127.0.0.1`, "allow_anonymous true", "persistence false", "log_dest none"];
  writeFileSync(join(folder, "mosquitto.conf"), `${config.join("\n")}\n`);
  const kill = start(MOSQUITTO, ["-c", "mosquitto.conf"], folder);
  const listens = (resolve) => {
    const socket = connect(port, "127.0.0.1", () => (socket.destroy(), resolve(true)));
    socket.on("error", () => resolve(false));
  };
  await waitFor("Mosquitto", () => new Promise(listens));
  return kill;
}

class Unit extends Site {
  constructor(index, siteKey, port) {
    const isTill = index < TILLS;
    super({ seed: index + 1, siteKey, settings: isTill ? { mode: "till", tillId: index + 1 } : {} });
    this.name = `${isTill ? "till" : "door"}-${index}`;
    this.work = isTill ? "sale 25\ntap own\nwait 500ms" : "tap own\nwait 500ms\ntap stranger\nwait 500ms";
    this.steps(`card own ${(0x1b000000 + index).toString(16)}`, "card stranger 2BEC07EC", "enrol own");
    if (isTill) this.steps("topup 9000", "tap own", "wait 1s");
    this.world.lan.dial = dialLoopback({ enter: (action) => action() });
    this.call("setMqtt", { host: "127.0.0.1", port, unit: this.name });
  }

  get connected() {
    return this.world.firmware?.network.mqtt.status.connected;
  }

  get storage() {
    return this.world.lastController.unit.storage;
  }

  run(lines) {
    return new Promise((resolve, reject) =>
      startRoutine(this.world.timeline, runLines(this.world, lines, {}, false), (error) =>
        error ? reject(error) : resolve(),
      ),
    );
  }
}

/** Virtual time runs no faster than the processor allows, so a loaded machine makes nobody late. */
async function drive(units, signal) {
  for (; !signal.aborted; await sleep(STEP_US / 2000)) {
    for (const { world } of units) world.timeline.runUntil(world.timeline.nowUs + STEP_US);
  }
}

async function exercise(folder, port, units) {
  const broker = `mqtt://127.0.0.1:${port}`;
  const path = join(folder, "site.jsonl");
  const collect = ["collect", broker, "--out", path];
  const startCollector = () => start(process.execPath, [MAIN, ...collect], folder);
  const work = (rounds) => Promise.all(units.map((unit) => unit.run(`${unit.work}\n`.repeat(rounds))));
  const allConnected = () => waitFor("every unit", () => units.every((unit) => unit.connected));
  const succeed = async (line) => {
    const { code, stdout, stderr } = await wicket(folder, line);
    assert.equal(code, 0, `${line}\n${stdout}${stderr}`);
    return stdout;
  };

  const killBroker = await startMosquitto(folder, port);
  let killCollector = startCollector();
  await allConnected();
  await waitFor("the first records", () => existsSync(path) && readFileSync(path).length > 0);
  let working = work(4);
  await units[0].run("wait 1500ms");
  await killBroker();
  await working;
  await Promise.all(units.filter((_, index) => index % 7 === 0).map((it) => it.run("power cut\nwait 1s")));
  await startMosquitto(folder, port);
  working = work(3);
  await allConnected();
  await killCollector();
  await working;
  killCollector = startCollector();
  await work(2);
  await succeed(`list publish ${broker} --wait 250`);
  await killCollector();
  await succeed(`collect ${broker} --out site.jsonl --once --acknowledge`);

  const collected = jsonLines(readFileSync(path, "utf8"));
  for (const { name, storage, violations } of units) {
    const own = collected.filter(({ unit }) => unit === name);
    const { ledger } = own[0];
    let ledgerId;
    const held = Array.from(readRecords(storage.ledger), (it) => {
      ledgerId = nextLedgerId(ledgerId, it);
      return { unit: name, ledger, ...(ledgerId && { ledgerId }), ...describeRecord(it) };
    });
    assert.deepEqual(own, held);
    assert.deepEqual([storage.cards.count, storage.ledger.moneyUsage, violations], [2, 0, []], name);
  }
  const { totals } = JSON.parse(await succeed("reconcile site.jsonl --json"));
  assert.equal(totals.sales, TILLS * 9 * 25);
  console.log(`ok    ${UNITS} controllers, ${collected.length} records, none lost or doubled`);
}

if (MOSQUITTO) {
  const folder = mkdtempSync(join(tmpdir(), "wicket-fleet-"));
  const stop = new AbortController();
  try {
    await wicket(folder, "init");
    writeFileSync(join(folder, "cards.csv"), "uid,name,enabled\n1BEC07EC,Ann,yes\n2BEC07EC,Bob,no\n");
    const [port, siteKey] = [await freePort(), readSiteKey(join(folder, "site.key"))];
    const units = Array.from({ length: UNITS }, (_, index) => new Unit(index, siteKey, port));
    await Promise.race([drive(units, stop.signal), exercise(folder, port, units)]);
  } finally {
    stop.abort();
    await Promise.all([...children].map((kill) => kill()));
    rmSync(folder, { recursive: true });
  }
} else reportSkipped("test:mosquitto", "there is no mosquitto on PATH");
