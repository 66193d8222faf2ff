/** How long a hub's revocation takes at a door with 5,000 cards, with the processor charged at the pessimistic rate. */

import assert from "node:assert/strict";
import { Random } from "#sim/random";
import { MeteredXs } from "../test/xs/metered/index.js";
import { PESSIMISTIC } from "../test/xs/metered/machine.js";
import { connectHub } from "./hub-stage.js";
import { atMost, figure, median } from "./report.js";
import { JOBS, Stage } from "./stage.js";

const TARGET_MS = 2000;
const REVOCATIONS = 20;
const HOUR_MS = 3_600_000;

class Trial {
  #random = new Random(1);
  #revoked = 0;

  constructor() {
    this.stage = new Stage(JOBS[1], { startFirmware: new MeteredXs({ rate: PESSIMISTIC }).startFirmware });
    Object.assign(this, connectHub(this.stage));
  }

  change(cards) {
    this.cards = cards;
    this.hub.link.setCards(cards);
  }

  rename(count, name) {
    this.change(
      this.cards.map((card, index) => (index < count ? { ...card, name: `${name} ${index}` } : card)),
    );
  }

  /** In seconds. */
  settle() {
    return this.hub.until(() => this.hub.link.cards.inStep, HOUR_MS) / 1000;
  }

  /** Each is timed from the hub's change until the unit's signed confirmation, and follows a pause of up to `maxMs`. */
  row(name, minMs, maxMs, isBusy) {
    const { stage, hub } = this;
    const times = Array.from({ length: REVOCATIONS }, () => {
      stage.pass(minMs + this.#random.below(maxMs - minMs));
      assert.equal(!hub.link.cards.inStep, isBusy, name);
      const index = 4999 - 7 * this.#revoked++;
      const { uid } = this.cards[index];
      const startMs = stage.world.nowMs;
      this.change(this.cards.with(index, { ...this.cards[index], enabled: false }));
      while (hub.link.cards.waiting.has(uid)) stage.pass(10);
      const tookMs = stage.world.nowMs - startMs;
      assert.equal(stage.call("getCard", { uid }).enabled, false);
      return tookMs;
    });
    return [
      name,
      figure(median(times)),
      atMost(TARGET_MS, Math.max(...times)),
      atMost(0, stage.violations.length),
    ];
  }
}

export function run(report) {
  const trial = new Trial();
  trial.change(trial.cards);
  const rows = [trial.row("while the lists are compared and the ledger goes out", 200, 2000, true)];
  trial.settle();
  rows.push(trial.row("at rest", 1000, 50_000, false));
  trial.rename(600, "Changed");
  rows.push(trial.row("among 600 other changes", 200, 5000, true));
  trial.settle();
  trial.rename(5000, "Replaced");
  rows.push(trial.row("while a whole list arrives", 200, 8000, true));
  const wholeSeconds = trial.settle();
  trial.stage.world.powerCut();
  trial.hub.until(() => !trial.hub.link.cards.inStep);
  report.table(["A hub's revocation, ms", "Median", "Longest", "Limits missed"], rows);
  report.table(
    ["5,000 cards from a hub", "Seconds"],
    [
      ["sent whole, and read back", figure(wholeSeconds)],
      ["compared after a restart", figure(trial.settle())],
    ],
  );
}
