/** A world in real time, with steps from standard input. */

import { type Interface, clearLine, createInterface, cursorTo } from "node:readline";
import { printable } from "../../desk/wording.js";
import type { LiveWorld } from "../../host-sim/node/bench/bench.js";
import { Pacer } from "../../host-sim/node/pacer.js";
import { StepError, runLines, stepsFor } from "../../host-sim/scenario/scenario.js";
import type { StepKinds } from "../../host-sim/scenario/step.js";
import { type Routine, startRoutine } from "../../host-sim/routine.js";
import type { World } from "../../host-sim/world.js";
import { print, tell } from "../output.js";
import { eventPrinter } from "./event-text.js";
import { filesIn } from "./scenario-files.js";

export function stepHelp(kinds: StepKinds): string {
  return Object.values(kinds)
    .map(({ usage, help }) => `  ${usage}\n      ${help}`)
    .join("\n");
}

const TRACE_EVENTS = ["exchange", "violation", "bad-frame"];

export interface LiveOptions {
  json?: boolean;
  /** Goes on after the end of input. */
  untilSignalled?: boolean;
  afterStep?: () => void;
}

export class Live implements LiveWorld {
  readonly pacer: Pacer;
  readonly world: World;
  readonly #options: LiveOptions;
  readonly #ended: Promise<void>;
  #end!: () => void;
  #prompt: Interface | undefined;
  #printsTrace = true;

  constructor(world: World, options: LiveOptions) {
    this.world = world;
    this.#options = options;
    let fail!: (error: unknown) => void;
    this.#ended = new Promise((resolve, reject) => ([this.#end, fail] = [resolve, reject]));
    this.pacer = new Pacer(world.timeline, fail);
    const printEvent = eventPrinter(options.json, (line) => this.#printAbovePrompt(line));
    world.listen((event) => (this.#printsTrace || !TRACE_EVENTS.includes(event.event)) && printEvent(event));
  }

  /** Turns tracing on for other listeners. Exchanges are printed only if --trace was given. */
  traceQuietly(): void {
    this.#printsTrace &&= this.world.trace;
    this.world.trace = true;
  }

  afterStep(): void {
    this.#options.afterStep?.();
  }

  play<T>(routine: Routine<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const done = (error: unknown, result?: T): void => (error ? reject(error) : resolve(result as T));
      this.pacer.enter(() => startRoutine(this.world.timeline, routine, done));
    });
  }

  /** Ends with the input, or at a signal. A wrong step from a pipe shows in the exit code. */
  async run(): Promise<void> {
    const terminal = process.stdin.isTTY && process.stdout.isTTY;
    const input = createInterface({
      input: process.stdin,
      output: terminal ? process.stdout : undefined,
      prompt: "wicket> ",
    });
    if (terminal) this.#prompt = input;
    input.on("SIGINT", this.#end);
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, this.#end);
    try {
      await Promise.race([this.#ended, this.#takeSteps(input)]);
    } finally {
      this.#prompt = undefined;
      this.pacer.stop();
      input.close();
      process.stdin.destroy();
      if (terminal) print("");
    }
  }

  async #takeSteps(input: Interface): Promise<void> {
    let number = 0;
    this.#prompt?.prompt();
    for await (const line of input) {
      number++;
      if (["quit", "exit"].includes(line.trim())) return;
      if (line.trim() === "help") print(`${stepHelp(stepsFor(this.world))}\n  quit`);
      else await this.#step(line, number);
      this.#prompt?.prompt(true);
    }
    if (this.#options.untilSignalled && !this.#prompt) await this.#ended;
  }

  async #step(line: string, number: number): Promise<void> {
    try {
      await this.play(runLines(this.world, line, filesIn("."), true));
    } catch (error) {
      if (!(error instanceof StepError)) throw error;
      tell(printable(`error: ${this.#prompt ? "" : `line ${number}: `}${error.reason}`));
      if (!this.#prompt && !this.#options.untilSignalled) process.exitCode = error.whileRunning ? 1 : 2;
    }
    this.afterStep();
  }

  #printAbovePrompt(line: string): void {
    if (this.#prompt) {
      cursorTo(process.stdout, 0);
      clearLine(process.stdout, 0);
    }
    print(line);
    this.#prompt?.prompt(true);
  }
}
