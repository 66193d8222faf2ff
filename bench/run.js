/** Prints the figures of docs/internals/figures.md, and exits with 1 if a target is missed. Arguments choose parts by name. */

import { whyNoSdk } from "../boards/mcconfig.js";
import { Report } from "./report.js";

const PARTS = {
  latency: { needsSdk: false },
  instructions: { needsSdk: true },
  charged: { needsSdk: true },
  revocation: { needsSdk: true },
  downloads: { needsSdk: true },
  heap: { needsSdk: true },
  endurance: { needsSdk: true },
  tls: { needsSdk: true },
  mcsim: { needsSdk: true },
  "start-up": { needsSdk: false },
  reconcile: { needsSdk: false },
  hub: { needsSdk: false },
};

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) throw new Error(`there is no part "${unknown}"; use ${Object.keys(PARTS).join(", ")}`);

const report = new Report();
for (const [name, { needsSdk }] of Object.entries(PARTS)) {
  const obstacle = wanted.length > 0 && !wanted.includes(name) ? "not asked for" : needsSdk && whyNoSdk();
  if (obstacle) {
    report.skipped.push(`${name} (${obstacle})`);
    continue;
  }
  console.log(`## ${name}\n`);
  await (await import(`./${name}.js`)).run(report);
}

if (report.skipped.length > 0) console.log(`Skipped: ${report.skipped.join(", ")}.`);
for (const miss of report.missed) console.log(`MISSED  ${miss}`);
if (report.missed.length > 0) process.exitCode = 1;
else console.log("Every target that was measured is met.");
