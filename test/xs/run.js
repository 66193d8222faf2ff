/**
 * Runs scenarios under Node and on XS, and requires the same events, to the microsecond and the byte on the
 * wire. With the Moddable SDK, it runs them again with the processor's time charged, and requires that no limit
 * of the handshake is missed. Arguments choose scenarios by name.
 *
 * Two kinds of comment in a scenario count here. `# world: JSON` gives options for the world, and
 * `# expect: TEXT` is text that an event must hold, so that a scenario cannot stop reaching its subject unseen.
 */

import { readFileSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { filesIn } from "#cli/sim/scenario-files";
import { parseScenario } from "#sim/scenario/scenario";
import { toHex } from "#src/bytes";
import { whyNoSdk } from "../../boards/mcconfig.js";
import { reportSkipped } from "../support/skip.js";
import { playCharged } from "./charged.js";
import { evaluateOnXs, installEngine } from "./engine/index.js";
import { play } from "./play.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

function scenarioPaths() {
  const wanted = process.argv.slice(2);
  return [here("../../examples/scenarios"), here("scenarios")]
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
    .filter(
      (path) => path.endsWith(".txt") && (wanted.length === 0 || wanted.includes(basename(path, ".txt"))),
    );
}

function comments(text, label) {
  return [...text.matchAll(new RegExp(`^# ${label}: (.+)`, "gm"))].map(([, rest]) => rest);
}

/** @param {string} path @returns {import("./play.js").Job} */
function jobFor(path) {
  const text = readFileSync(path, "utf8");
  const options = Object.assign({ trace: true }, ...comments(text, "world").map((json) => JSON.parse(json)));
  const job = { text, options, cards: {}, lists: {} };
  const files = filesIn(dirname(path));
  parseScenario(text, {
    card(name) {
      const card = files.card(name);
      job.cards[name] = { memory: toHex(card.memory), uid: toHex(card.uid), atqa: card.atqa, sak: card.sak };
      return card;
    },
    list: (name, site) => (job.lists[name] = files.list(name, site)),
  });
  return job;
}

function bundle() {
  const options = { bundle: true, write: false, format: "iife", globalName: "wicket", target: "es2022" };
  const [{ text }] = buildSync({ entryPoints: [here("play.js")], ...options }).outputFiles;
  // XS runs the firmware as modules, which are strict.
  return `"use strict";${text};globalThis.play = wicket.play;`;
}

/** @param {import("./play.js").Job} job @param {string[]} onNode @param {string[]} onXs */
function compare(job, onNode, onXs) {
  for (let i = 0; i < Math.max(onNode.length, onXs.length); i++) {
    if (onNode[i] !== onXs[i])
      throw new Error(`event ${i + 1} differs\n  Node: ${onNode[i]}\n  XS:   ${onXs[i]}`);
  }
  const missing = comments(job.text, "expect").find((text) => !onXs.some((event) => event.includes(text)));
  if (missing) throw new Error(`no event holds ${missing}`);
}

/** @param {string} name @param {() => Promise<string> | string} work gives what it found, or throws */
async function check(name, work) {
  const started = Date.now();
  try {
    console.log(`ok    ${name}: ${await work()} (${((Date.now() - started) / 1000).toFixed(1)} s)`);
  } catch (error) {
    console.log(`FAIL  ${name}: ${error.message}`);
    process.exitCode = 1;
  }
}

const paths = scenarioPaths();
if (paths.length === 0) throw new Error("there is no such scenario");
const obstacle = whyNoSdk();
if (obstacle) reportSkipped("the runs with processor time", obstacle);
else
  for (const path of paths)
    await check(`${basename(path, ".txt")}, charged`, () => playCharged(jobFor(path)));

installEngine();
const source = bundle();
// All of Node's runs come first, while its built-ins are as a user has them.
const runs = paths.map((path) => {
  const job = jobFor(path);
  return { name: basename(path, ".txt"), job, onNode: play(job) };
});

for (const { name, job, onNode } of runs) {
  await check(name, async () => {
    compare(job, onNode, await evaluateOnXs(source, `play(${JSON.stringify(job)})`));
    return `${onNode.length} events alike`;
  });
}
