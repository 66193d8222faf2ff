/** Long work as a generator, a slice of it between each two polls of the reader. */

import { messageOf } from "../check.js";
import type { Controller } from "../controller.js";
import type { Storage } from "../core/storage.js";
import { hasCode } from "../store/index.js";
import { elapsedMs } from "../ticks.js";
import { overloaded } from "./errors.js";

/** Yielded to sleep until `wake` is called. */
export type Wait = (wake: () => void) => void;
export type Slices<T = void> = Generator<Wait | undefined, T, void>;

/** With the reader down, turns are far apart and no card waits, so each takes more. */
const SLICES_WITHOUT_READER = 64;
const TURN_WITHOUT_READER_MS = 200;

/** Repeats a change for as long as its store is busy. */
export function* patiently<T>(storage: Storage, change: () => T): Slices<T> {
  for (;;) {
    try {
      return change();
    } catch (error) {
      if (!hasCode(error, "busy") || storage.failing) throw error;
    }
    yield;
  }
}

/**
 * Each slice goes to the back of the controller's queue, so jobs take turns. The function that is returned
 * ends the job at its present or next Wait, and never in the middle of a series of changes.
 */
export function runSlices<T>(
  controller: Controller,
  slices: Slices<T>,
  done: (error: Error | undefined, result?: T) => void,
): () => void {
  const { keeper, board } = controller.unit;
  let asleep = false;
  let abandoned = false;

  function turn(): IteratorResult<Wait | undefined, T> {
    const start = board.timers.ticks();
    let step = slices.next();
    for (let left = SLICES_WITHOUT_READER; keeper.down && !step.done && !step.value && left > 0; left--) {
      if (elapsedMs(start, board.timers.ticks()) >= TURN_WITHOUT_READER_MS) break;
      step = slices.next();
    }
    return step;
  }

  function end(error: Error | undefined, result?: T): void {
    asleep = false;
    slices.return(undefined as T);
    done(error, result);
  }

  function advance(): void {
    asleep = false;
    let failure: Error | undefined;
    const work = (): ReturnType<typeof turn> | undefined => {
      // The controller would repeat after a `busy`, but a generator that has thrown is over.
      try {
        return turn();
      } catch (error) {
        failure = error as Error;
        return undefined;
      }
    };
    controller.schedule(work, (refusal, step) => {
      if (!step) return end(failure ?? overloaded(messageOf(refusal)));
      if (step.done) return end(undefined, step.value);
      if (!step.value) return advance();
      if (abandoned) return end(undefined);
      asleep = true;
      step.value(() => asleep && advance());
    });
  }

  advance();
  return () => {
    abandoned = true;
    if (asleep) end(undefined);
  };
}
