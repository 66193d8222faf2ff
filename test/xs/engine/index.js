/** A real XS engine, from the npm package @agoric/xsnap. */

import { spawn, spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { type } from "node:os";
import { fileURLToPath } from "node:url";

const FOLDER = fileURLToPath(new URL(".", import.meta.url));
const LOCK_FILE = `${FOLDER}package-lock.json`;
/** Written last, so that an install which was cut short or is out of date is done again. */
const INSTALLED_LOCK_FILE = `${FOLDER}node_modules/installed-lock.json`;

export function installEngine() {
  const wanted = fs.readFileSync(LOCK_FILE, "utf8");
  if (fs.existsSync(INSTALLED_LOCK_FILE) && fs.readFileSync(INSTALLED_LOCK_FILE, "utf8") === wanted) return;
  console.error("Installing XS, which compiles C for a minute or two.");
  const args = ["ci", "--prefix", FOLDER, "--no-audit", "--no-fund", "--loglevel", "error"];
  if (spawnSync("npm", args, { cwd: FOLDER, stdio: "inherit" }).status !== 0)
    throw new Error("XS could not be installed; it needs make and a C compiler");
  fs.writeFileSync(INSTALLED_LOCK_FILE, wanted);
}

/**
 * Evaluates `source` in a new XS machine, and gives the value of `expression` there by way of JSON.
 * The first call freezes Node's own built-ins, as the package requires.
 * @param {string} source @param {string} expression
 */
export async function evaluateOnXs(source, expression) {
  await import("@endo/init");
  const { xsnap } = await import("@agoric/xsnap");
  let result;
  const machine = await xsnap({
    os: type(),
    spawn,
    fs: { ...fs, ...fs.promises },
    meteringLimit: 0,
    stderr: "inherit",
    async handleCommand(bytes) {
      result = JSON.parse(Buffer.from(bytes).toString());
      return new Uint8Array();
    },
  });
  try {
    await machine.evaluate(source);
    await machine.evaluate(`issueCommand(new TextEncoder().encode(JSON.stringify(${expression})).buffer)`);
  } finally {
    await machine.terminate();
  }
  return result;
}
