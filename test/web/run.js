/** `npm run test:browser [-- WORD] [--screenshots DIR]`: drives the pages in Chromium, as a user would. */

import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { parseArgs } from "node:util";
import { chromium } from "playwright-core";
import admin from "./checks/admin.js";
import finding from "./checks/finding.js";
import bar from "./checks/bar.js";
import bench from "./checks/bench.js";
import till from "./checks/till.js";
import { startSimulator } from "./simulator.js";
import { Visitor } from "./visitor.js";
import { reportSkipped } from "../support/skip.js";

const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { screenshots: { type: "string" } },
});

const executablePath = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)))
  .find(existsSync);

const HUB_CHECKS = new URL("../hub/browser/", import.meta.url);

/** These start their own hub, so they get a `teardown` like ava's in place of a simulated unit. */
const hub = {};
for (const file of readdirSync(HUB_CHECKS).filter((name) => name.endsWith(".js")))
  Object.assign(hub, (await import(new URL(file, HUB_CHECKS))).default);

async function perform(browser, name, check) {
  const sim = name in hub ? undefined : await startSimulator();
  const teardowns = [() => sim?.stop()];
  const visitor = new Visitor(browser, sim, values.screenshots);
  try {
    await check(visitor, sim ?? { teardown: (undo) => teardowns.unshift(undo) });
    assert.deepEqual(visitor.faults, []);
  } finally {
    await visitor.leave();
    for (const undo of teardowns) await undo();
  }
}

if (executablePath) {
  const checks = Object.entries({ ...admin, ...finding, ...till, ...bar, ...bench, ...hub }).filter(
    ([name]) => name.includes(positionals[0] ?? ""),
  );
  assert.ok(checks.length > 0, "no check has that in its name");
  const browser = await chromium.launch({ executablePath, args: QUIET });
  for (const [name, check] of checks) {
    const started = performance.now();
    try {
      await perform(browser, name, check);
      console.log(`ok      ${name} (${((performance.now() - started) / 1000).toFixed(1)} s)`);
    } catch (error) {
      console.log(`FAILED  ${name}\n${error.stack}`);
      process.exitCode = 1;
    }
  }
  await browser.close();
} else reportSkipped("test:browser", "there is no chromium on PATH");
