import { join } from "node:path";
import { ROOT } from "./builds.js";
import { Child } from "./child.js";
import { Feed } from "./feed.js";

export const WICKET = join(ROOT, "dist/cli/bin/wicket.js");

const EMPTY_POLL = { text: /^Request all -> no card \(1\)$/ };
/** Each takes 16 ms or more on the wire, and the firmware wants a card to have been away for 250 ms. */
const POLLS_TO_FORGET = 20;

/** `wicket reader-sim --strict`, linked at `reader` in the folder. */
export class ReaderSim {
  feed = new Feed();

  /** @param {string} folder */
  constructor(folder) {
    const args = [WICKET, "reader-sim", "--pty", "reader", "--strict", "--json", "--trace"];
    this.child = new Child(process.execPath, args, { cwd: folder });
    this.child.process.stdout.on("data", (bytes) => this.feed.push(bytes));
    this.child.ended.then((how) => this.feed.end(how));
    this.ready = this.child.says(this.child.process.stderr, /is ready/);
  }

  /** @param {string} line a scenario step */
  step(line) {
    this.child.process.stdin.write(`${line}\n`);
  }

  /** Takes the card, and waits until the firmware has polled the empty field for long enough to know. */
  async take(card) {
    const { mark } = this.feed;
    this.step(`take ${card}`);
    const polls = Array(POLLS_TO_FORGET).fill(EMPTY_POLL);
    await this.feed.waitForSeries([{ event: "field", card, present: false }, ...polls], mark);
  }
}
