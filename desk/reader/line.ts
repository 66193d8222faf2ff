/** Retries work across the faults of a serial line, and reports when it gives up. */

import * as commands from "../../src/reader/commands.js";
import { ReaderError } from "../../src/reader/errors.js";
import { type Job, attempt, send } from "../../src/reader/job.js";

/** What a job needs to know about the connection that it runs on. */
export interface Line {
  /** Whether the line has had errors. Two corrupt bytes can pass the checksum, so replies then need confirming. */
  readonly noisy: boolean;
  nowMs(): number;
}

/** Enough for a byte error rate of 1%, at which about half of all tries fail. */
export const MAX_TRIES = 40;
const MAX_SILENCES = 3;
const MAX_ABSENCES = 10;
const ABSENCE_PAUSE_MS = 80;

/** The card or the reader has gone, so work stopped wherever it was. */
export class Interruption extends Error {
  override name = "Interruption";
  readonly what: string;

  constructor(what: string, remedy: string) {
    super(`${what}; ${remedy}`);
    this.what = what;
  }
}

export function noReader(): Interruption {
  return new Interruption(
    "no reader answers on this port",
    'check its power and cable, and look for its port with "wicket ports"',
  );
}

export function tooNoisy(): Interruption {
  return new Interruption(
    "too many exchanges with the reader were damaged",
    "check the cable and that the port runs at 9600 baud, or use a shorter cable",
  );
}

/** Runs work that is safe to repeat until it gets through. */
export function* withRetries<T>(work: () => Job<T>): Job<T> {
  let [silences, absences] = [0, 0];
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const result = yield* attempt(work());
    if (!(result instanceof ReaderError)) return result;
    silences = ["no-answer", "line-busy", "port"].includes(result.code) ? silences + 1 : 0;
    if (silences === MAX_SILENCES) {
      if (result.code !== "line-busy") throw noReader();
      throw new Interruption("something else is talking on this port", "check that it is the reader's");
    }
    if (result.code !== "no-card") continue;
    if (++absences === MAX_ABSENCES)
      throw new Interruption("the card left the reader", "lay it flat on the reader and try again");
    yield ABSENCE_PAUSE_MS;
    // A reader that has restarted sees no card until Config.
    if (absences > 1) yield* attempt(send(commands.config()));
  }
  throw tooNoisy();
}

/** For work that changes a card: replaces an interruption's remedy with one that says how to recover. */
export function* ifInterrupted<T>(job: Job<T>, remedy: string): Job<T> {
  try {
    return yield* job;
  } catch (error) {
    throw error instanceof Interruption ? new Interruption(error.what, remedy) : error;
  }
}
