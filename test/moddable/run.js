/**
 * Checks the firmware with the Moddable SDK that MODDABLE names. Each file in checks/ exports an object of
 * named checks, and each check is given a fresh Rig. Arguments choose files by name.
 */

import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { whyNoSdk } from "../../boards/mcconfig.js";
import { reportSkipped } from "../support/skip.js";
import { Rig } from "./support/rig.js";

const CHECKS = new URL("checks/", import.meta.url);

/** @param {string} name @param {(rig: Rig) => Promise<void> | void} check */
async function runCheck(name, check) {
  const started = Date.now();
  const rig = new Rig();
  try {
    await check(rig);
    console.log(`ok    ${name} (${((Date.now() - started) / 1000).toFixed(1)} s)`);
  } catch (error) {
    console.log(`FAIL  ${name}\n${error.stack}\n${rig.describe()}`);
    process.exitCode = 1;
  } finally {
    await rig.close();
  }
}

const obstacle = whyNoSdk();
if (obstacle) {
  reportSkipped("test:moddable", obstacle);
} else {
  const wanted = process.argv.slice(2);
  const names = readdirSync(CHECKS).map((file) => basename(file, ".js"));
  const unknown = wanted.find((name) => !names.includes(name));
  if (unknown) throw new Error(`there are no checks "${unknown}"; use ${names.join(", ")}`);
  for (const name of wanted.length > 0 ? wanted : names) {
    const { default: checks } = await import(new URL(`${name}.js`, CHECKS));
    for (const [title, check] of Object.entries(checks)) await runCheck(`${name}: ${title}`, check);
  }
}
