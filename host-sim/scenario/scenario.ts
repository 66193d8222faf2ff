import { messageOf } from "../../src/check.js";
import { DEFAULT_SETTINGS } from "../../src/core/settings.js";
import { uidOf } from "../credentials.js";
import type { Routine } from "../routine.js";
import { World, type WorldEvent, type WorldOptions } from "../world.js";
import { ADMIN_STEPS } from "./admin-steps.js";
import { CARD_STEPS } from "./card-steps.js";
import type { Action, Files, Script, StepKind, StepKinds } from "./step.js";
import { Words } from "./words.js";
import { WORLD_STEPS } from "./world-steps.js";

export const STEPS: StepKinds = { ...CARD_STEPS, ...ADMIN_STEPS, ...WORLD_STEPS };

const MAX_LINE = 1000;
const READER_STEPS = ["card", "copy", "put", "take", "tap", "reader", "noise", "wait", "say"];

/** The steps that make sense in this world. */
export function stepsFor({ hasFirmware, hasRealReader }: World): StepKinds {
  const fits = ([name, kind]: [string, StepKind]): boolean =>
    hasFirmware ? !(hasRealReader && kind.simulated) : READER_STEPS.includes(name);
  return Object.fromEntries(Object.entries(STEPS).filter(fits));
}

export interface Step {
  line: number;
  action: Action;
}

export interface Scenario {
  board: WorldOptions;
  steps: Step[];
}

/** A line that is wrong as written, or, with `whileRunning`, one that the unit refused. */
export class StepError extends Error {
  override name = "StepError";
  readonly line: number;
  readonly reason: string;
  readonly whileRunning: boolean;

  constructor(line: number, cause: unknown, whileRunning: boolean) {
    super(`line ${line}: ${messageOf(cause)}`, { cause });
    this.line = line;
    this.reason = messageOf(cause);
    this.whileRunning = whileRunning;
  }
}

function parseLine(text: string, script: Script, kinds: StepKinds): Action | undefined {
  if (text.length > MAX_LINE) throw new RangeError(`a line is at most ${MAX_LINE} characters long`);
  const words = new Words(text.replace(/(^|\s)#.*/, ""));
  if (words.done) return undefined;
  const name = words.next("a step");
  if (!Object.hasOwn(kinds, name.toLowerCase())) {
    throw new RangeError(
      `there is no step "${name.slice(0, 40)}" here; use ${Object.keys(kinds).join(", ")}`,
    );
  }
  const action = kinds[name.toLowerCase()].parse(words, script);
  words.end();
  if (action) script.board = undefined;
  return action;
}

function parseLines(text: string, script: Script, kinds: StepKinds): Step[] {
  return text.split(/\r\n|\r|\n/).flatMap((source, index) => {
    try {
      const action = parseLine(source, script, kinds);
      return action ? [{ line: index + 1, action }] : [];
    } catch (error) {
      throw new StepError(index + 1, error, false);
    }
  });
}

/** Checks every line, and reads every file, before anything runs. */
export function parseScenario(text: string, files: Files): Scenario {
  const board = {};
  const script = {
    files,
    cards: new Map(),
    schedules: new Map(),
    settings: DEFAULT_SETTINGS,
    interactive: false,
  };
  return { board, steps: parseLines(text, { ...script, board }, STEPS) };
}

function scriptOf(world: World, files: Files, interactive: boolean): Script {
  const configuration = world.lastController?.unit.configuration;
  return {
    files,
    cards: new Map([...world.cards].map(([name, card]) => [name, uidOf(card)])),
    schedules: new Map(configuration?.schedules.all.map(({ name, spans }) => [name, spans.length])),
    settings: configuration?.settings ?? DEFAULT_SETTINGS,
    board: undefined,
    interactive,
  };
}

function* runSteps(world: World, steps: readonly Step[]): Routine {
  for (const { line, action } of steps) {
    try {
      yield* action(world) ?? [];
    } catch (error) {
      throw new StepError(line, error, true);
    }
  }
}

/** Runs further lines in a world as it is now. `interactive` is for a world that keeps to the wall clock. */
export function* runLines(world: World, text: string, files: Files, interactive: boolean): Routine {
  if (world.hasFirmware && !world.lastController) yield* world.booted();
  const script = scriptOf(world, files, interactive);
  yield* runSteps(world, parseLines(text, script, stepsFor(world)));
}

export function runScenario(
  scenario: Scenario,
  options: WorldOptions,
  listener: (event: WorldEvent) => void,
): World {
  const world = new World({ ...scenario.board, ...options });
  world.listen(listener);
  world.play(runSteps(world, scenario.steps));
  return world;
}
