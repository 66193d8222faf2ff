import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { desktopApp } from "./builds.js";
import { Child } from "./child.js";
import { ReaderSim, WICKET } from "./reader.js";
import { Simulator } from "./simulator.js";

const LINES_SHOWN = 25;

/** A folder, a reader and a simulator for one check. */
export class Rig {
  folder = mkdtempSync(join(tmpdir(), "wicket-moddable-"));
  /** @type {ReaderSim | undefined} */
  reader;
  /** @type {Simulator | undefined} */
  unit;
  #screen;
  #display;

  constructor() {
    mkdirSync(join(this.folder, "data"));
  }

  /** Runs `wicket sim` on the unit's folder, which gives a new one keys. @returns {object[]} its events */
  underNode(...steps) {
    const options = { cwd: this.folder, input: steps.join("\n"), encoding: "utf8" };
    const lines = execFileSync(process.execPath, [WICKET, "sim", "--data", "data", "--json"], options);
    return lines
      .split("\n")
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  }

  /** Gives the reader a card as `underNode` left it. @param {string} name */
  bringCard(name) {
    const cards = JSON.parse(readFileSync(join(this.folder, "data/simulated-cards.json"), "utf8"));
    writeFileSync(join(this.folder, `${name}.bin`), cards.find((card) => card.name === name).memory, "hex");
    this.reader.step(`card ${name} file ${name}.bin`);
  }

  async startReader() {
    await this.reader?.child.stop();
    this.reader = new ReaderSim(this.folder);
    await this.reader.ready;
    return this.reader;
  }

  /** Starts an app, after killing the one that runs. @param {string} [manifest] from the root */
  async launch(manifest) {
    const app = desktopApp(manifest);
    await this.unit?.kill();
    this.#display ??= await this.#startScreen();
    return (this.unit = new Simulator(app, this.folder, this.#display));
  }

  /** Starts the firmware, and a reader if there is none, and waits until it has booted. */
  async boot() {
    if (!this.reader) await this.startReader();
    const unit = await this.launch();
    await unit.feed.waitFor({ event: "boot" });
    return unit;
  }

  /** Holds a card to the reader until the unit has said these things. @returns {Promise<object>} the last */
  async tap(card, ...patterns) {
    const { feed } = this.unit;
    const { mark } = feed;
    this.reader.step(`put ${card}`);
    const last = await feed.waitForSeries(patterns, mark);
    await this.reader.take(card);
    return last;
  }

  /** The last that each side said, for a failure's report. */
  describe() {
    const tail = ([name, side]) => [
      `--- ${name}`,
      ...side.feed.messages.slice(-LINES_SHOWN).map((message) => JSON.stringify(message)),
      side.child.errorText,
    ];
    const sides = Object.entries({ mcsim: this.unit, "reader-sim": this.reader }).filter(([, side]) => side);
    return sides.flatMap(tail).join("\n");
  }

  async close() {
    await this.unit?.kill();
    await this.reader?.child.stop();
    await this.#screen?.stop();
    rmSync(this.folder, { recursive: true });
  }

  async #startScreen() {
    this.#screen = new Child("Xvfb", ["-displayfd", "1", "-nolisten", "tcp", "-noreset"], {});
    return `:${(await this.#screen.says(this.#screen.process.stdout, /\n/)).trim()}`;
  }
}
