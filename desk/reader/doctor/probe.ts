/** A probe tests one assumption that the firmware makes about the reader. */

import type { Command } from "../../../src/reader/commands.js";
import { LinkError, ReaderError, StatusError } from "../../../src/reader/errors.js";
import { type Job, attempt, send } from "../../../src/reader/job.js";
import { MAX_TRIES } from "../line.js";
import type { RawLine, Steps } from "./raw-line.js";

/** `handled`: the reader differs from the assumption, or nothing was assumed, but the firmware copes. */
export type Verdict = "as-assumed" | "handled" | "differs" | "not-tried";

export interface Observation {
  verdict: Verdict;
  /** For `not-tried`, the reason. */
  seen: string;
}

export interface Point {
  id: string;
  assumed: string;
}

export type Finding = Point & Observation;

export const asAssumed = (seen: string): Observation => ({ verdict: "as-assumed", seen });
export const handled = (seen: string): Observation => ({ verdict: "handled", seen });
export const differs = (seen: string): Observation => ({ verdict: "differs", seen });
export const notTried = (seen: string): Observation => ({ verdict: "not-tried", seen });

export function judged(holds: boolean, seen: string): Observation {
  return holds ? asAssumed(seen) : differs(seen);
}

export function finding({ id, assumed }: Point, observation: Observation): Finding {
  return { id, assumed, ...observation };
}

/** Returns the reply's status, even an error status. Only line faults are thrown. */
export function statusIn(outcome: unknown): number {
  if (outcome instanceof LinkError) throw outcome;
  return outcome instanceof StatusError ? outcome.status : 0;
}

export function* statusOf(command: Command<unknown>): Job<number> {
  return statusIn(yield* attempt(send({ ...command, alsoAccepts: undefined })));
}

/** Noise can pass for a quirk of the reader, so an observation counts only once it has been repeated. */
export function* confirmed(line: RawLine, observe: () => Steps<Observation>): Steps<Observation> {
  const counts = new Map<string, number>();
  let obstacle = "its results did not agree";
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    try {
      const observation = yield* observe();
      const count = (counts.get(observation.seen) ?? 0) + 1;
      counts.set(observation.seen, count);
      if (count >= (line.noisy && observation.verdict !== "as-assumed" ? 4 : 2)) return observation;
    } catch (error) {
      if (!(error instanceof ReaderError)) throw error;
      obstacle = error.message;
      if (error.code === "no-answer") break;
    }
  }
  return notTried(`it could not be completed: ${obstacle}`);
}
