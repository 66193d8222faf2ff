/** Times `wicket reconcile` on a million records of JSON Lines, in a process of its own. */

import { spawnSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Random } from "#sim/random";
import { describeRecord } from "#src/core/events";
import { atMost, figure } from "./report.js";

const MAIN = fileURLToPath(import.meta.resolve("#cli/bin/wicket"));
const REPORT_USAGE = `data:text/javascript,process.on("exit", () => console.error(JSON.stringify(process.resourceUsage())))`;
/** On Linux a process inherits its parent's peak memory, so a small one stands between this and the command. */
const LAUNCHER = `process.exitCode = require("node:child_process").spawnSync(process.execPath, process.argv.slice(1), { stdio: "inherit" }).status ?? 1`;
const TILLS = 8;
const START_SECONDS = Date.UTC(2027, 0, 1) / 1000;
const LINES_PER_WRITE = 2000;

/** Every record is one of money, which is the most work. Gives the files, and what the cards hold. */
function writeLedgers(folder, records, cardCount) {
  const random = new Random(1);
  const cards = Array.from({ length: cardCount }, () => ({ balance: 0, counter: 2, till: 0 }));
  const tills = Array.from({ length: TILLS }, (_, i) => ({
    path: join(folder, `${i + 1}.jsonl`),
    seq: 0,
    lines: [],
  }));
  const flush = (ledger) => appendFileSync(ledger.path, ledger.lines.splice(0).join(""));
  for (let payment = 0; payment < records / 2; payment++) {
    const [till, index] = [1 + random.below(TILLS), random.below(cardCount)];
    const [ledger, card] = [tills[till - 1], cards[index]];
    const price = 50 + random.below(900);
    const [kind, amount, delta] = price > card.balance ? ["topup", 5000, 5000] : ["sale", price, -price];
    const found = { foundBalance: card.balance, foundCounter: card.counter, foundTill: card.till };
    const common = {
      time: START_SECONDS + payment * 60,
      till,
      uid: 0x10000000 + index,
      ...found,
      kind,
      amount,
      id: `order-${payment}`,
    };
    const after = { balance: card.balance + delta, counter: card.counter + 1 };
    const intent = ++ledger.seq;
    for (const record of [
      { type: "intent", seq: intent, ...common, delta },
      { type: "payment", seq: ++ledger.seq, ...common, outcome: "done", intent, change: delta, ...after },
    ]) {
      ledger.lines.push(`${JSON.stringify(describeRecord(record))}\n`);
    }
    Object.assign(card, after, { till });
    if (ledger.lines.length >= LINES_PER_WRITE) flush(ledger);
  }
  tills.forEach(flush);
  return {
    paths: tills.map(({ path }) => path),
    onCards: cards.reduce((sum, { balance }) => sum + balance, 0),
  };
}

function measure(records, cards) {
  const folder = mkdtempSync(join(tmpdir(), "wicket-bench-"));
  try {
    const { paths, onCards } = writeLedgers(folder, records, cards);
    const start = performance.now();
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      ["--eval", LAUNCHER, "--", "--import", REPORT_USAGE, MAIN, "reconcile", "--json", ...paths],
      { cwd: folder, encoding: "utf8", maxBuffer: 64 << 20 },
    );
    const seconds = (performance.now() - start) / 1000;
    if (status !== 0 || JSON.parse(stdout).totals.onCards !== onCards)
      throw new Error(`the books came out wrong: ${stderr}`);
    const inputMb = paths.reduce((sum, path) => sum + statSync(path).size, 0) / 1e6;
    const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(stderr.trim().split("\n").at(-1));
    const [peakMb, cpuSeconds] = [(maxRSS * 1024) / 1e6, (userCPUTime + systemCPUTime) / 1e6];
    return { inputMb, seconds, cpuSeconds, peakMb };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function run(report) {
  const { inputMb, seconds, cpuSeconds, peakMb } = measure(1_000_000, 5000);
  const name = `a million records (${figure(inputMb)} MB) of ${TILLS} tills and 5,000 cards`;
  report.table(
    ["`wicket reconcile`", "Seconds", "Processor seconds", "Peak MB"],
    [[name, atMost(10, seconds, 1), figure(cpuSeconds, 1), atMost(300, peakMb)]],
  );
}
