import type { Settings } from "../../src/core/settings.js";
import type { CardJson } from "../../src/model/cards.js";
import type { Card } from "../card/card.js";
import type { Routine } from "../routine.js";
import type { World, WorldOptions } from "../world.js";
import type { Words } from "./words.js";

/** How steps get at files. Each throws an error that names the cause. */
export interface Files {
  card(path: string): Card;
  list(path: string, site: { zone: string; schedules: string[] }): CardJson[];
}

/** What the lines so far have set up, so that a wrong line is caught before anything runs. */
export interface Script {
  files: Files;
  /** Each named card's UID. */
  cards: Map<string, number>;
  schedules: Map<string, number>;
  settings: Settings;
  /** Undefined once the world exists, or a step has run in it. */
  board: WorldOptions | undefined;
  /** At a prompt, a name may be given to a new card. */
  interactive: boolean;
}

export type Action = (world: World) => Routine | undefined;

export interface StepKind {
  usage: string;
  help: string;
  /** Needs the simulated reader. */
  simulated?: true;
  parse(words: Words, script: Script): Action | undefined;
}

export type StepKinds = Readonly<Record<string, StepKind>>;

export function needMode({ settings }: Script, mode: Settings["mode"]): void {
  if (settings.mode !== mode) throw new RangeError(`this is for a ${mode}: put "mode ${mode}" before it`);
}
