/** Long work as a generator, a little of it between each two polls of the reader. */

import { messageOf } from "../check.js";
import type { Controller } from "../controller.js";
import type { Storage } from "../core/storage.js";
import { hasCode } from "../store/index.js";
import { elapsedMs } from "../ticks.js";
import { overloaded } from "./errors.js";

/** Yielded to sleep until `wake` is called. */
export type Wait = (wake: () => void) => void;

/** Yielded to have `work` done at once, by the runner. */
interface Errand {
  work(): unknown;
  result?: unknown;
  failure?: { error: unknown };
}

export type Slices<T = void> = Generator<Wait | Errand | undefined, T, void>;

/** A turn takes slices until either runs out, so a slow processor does fewer and keeps a card waiting no longer. */
const TURN = Object.freeze({ slices: 4, ms: 4 });
/** With the reader down, turns are far apart and no card waits. */
const TURN_WITHOUT_READER = Object.freeze({ slices: 128, ms: 200 });

/**
 * Does `work`, and again for as long as a store is busy. Whatever reaches the stores belongs in here: it then
 * runs with the job's generators off the stack, and the small stack of XS cannot hold both.
 */
export function* patiently<T>(storage: Storage, work: () => T): Slices<T> {
  for (;;) {
    const errand: Errand = { work };
    yield errand;
    if (!errand.failure) return errand.result as T;
    if (!hasCode(errand.failure.error, "busy") || storage.failing) throw errand.failure.error;
    yield;
  }
}

/**
 * Each turn goes to the back of the controller's queue, so jobs take turns. The function that is returned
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

  /** Gives a failure and does not throw it: after a `busy` the controller would repeat a generator that is over. */
  function turn(): IteratorResult<Wait | undefined, T> | Error {
    const start = board.timers.ticks();
    const most = keeper.down ? TURN_WITHOUT_READER : TURN;
    for (let count = 1; ;) {
      let errand: Errand | undefined;
      try {
        const step = slices.next();
        if (step.done || typeof step.value === "function") return step as IteratorResult<Wait, T>;
        errand = step.value;
        if (errand) errand.result = errand.work();
        else if (count++ === most.slices || elapsedMs(start, board.timers.ticks()) >= most.ms)
          return { value: undefined };
      } catch (error) {
        if (!errand) return error instanceof Error ? error : new Error(messageOf(error));
        errand.failure = { error };
      }
    }
  }

  function end(error: Error | undefined, result?: T): void {
    asleep = false;
    slices.return(undefined as T);
    done(error, result);
  }

  function advance(): void {
    asleep = false;
    controller.schedule(turn, (refusal, step) => {
      if (!step) return end(overloaded(messageOf(refusal)));
      if (step instanceof Error) return end(step);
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
