/** How long the command takes to start, beside Node itself. These are real times on this computer. */

import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { renderHelpPages } from "#cli/help-pages";
import { programFor } from "#cli/program";
import { atMost, figure, median } from "./report.js";

const MAIN = fileURLToPath(import.meta.resolve("#cli/bin/wicket"));
const RUNS = 15;
const MAX_RATIO = 1.6;

/** Extra certificates and options would slow the bare Node, and so flatter the ratio. */
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, NODE_OPTIONS: undefined };

function runMs(args, status) {
  const start = performance.now();
  const result = spawnSync(process.execPath, args, { env });
  if (result.status !== status) throw new Error(`node ${args.join(" ")}: ${result.stderr}`);
  return performance.now() - start;
}

/** The two take turns, so that a busy moment slows both. */
function besideNode(args, status = 0) {
  const pairs = Array.from({ length: RUNS }, () => [runMs(["-e", "0"], 0), runMs([MAIN, ...args], status)]);
  const [bareMs, ms] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])));
  return { bareMs, ms, ratio: ms / bareMs };
}

export async function run(report) {
  const names = Object.keys(renderHelpPages(await programFor([])));
  const helps = names.map((name) => besideNode([...name.split(" ").filter(Boolean), "--help"]));
  const slowest = helps.reduce((a, b) => (b.ratio > a.ratio ? b : a));
  const read = besideNode(["card", "read", "4", "--port", "/no/such/port"], 1);
  report.table(
    ["Start-up", "Median ms", "`node -e 0`", "Ratio"],
    [
      [`The slowest of ${names.length} \`--help\``, slowest, atMost(MAX_RATIO, slowest.ratio, 2)],
      ["`card read`, until it finds that there is no port", read, figure(read.ratio, 2)],
    ].map(([name, { ms, bareMs }, ratio]) => [name, figure(ms), figure(bareMs), ratio]),
  );
}
