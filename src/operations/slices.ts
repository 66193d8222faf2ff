/** Long work as a generator, a little of it between each two polls of the reader. */

import { messageOf } from "../check.js";
import type { Controller, Task } from "../controller.js";
import type { Storage } from "../core/storage.js";
import { hasCode } from "../store/index.js";
import { elapsedMs } from "../ticks.js";
import { overloaded } from "./errors.js";

/** Yielded to sleep until `wake` is called. It may be used again and again. */
export class Wait {
  sleeper: { resume(): void } | undefined;

  wake(): void {
    const { sleeper } = this;
    this.sleeper = undefined;
    sleeper?.resume();
  }
}

/** Yielded to have SlicedJob call `work` at once, from its own shallow stack. */
interface StoreWork {
  work(): unknown;
  result?: unknown;
  failure?: { error: unknown };
}

export type Slices<T = void> = Generator<Wait | StoreWork | undefined, T, void>;

/** A turn ends at either limit, so a slow processor does fewer slices and delays a card no longer. */
const TURN = Object.freeze({ slices: 4, ms: 4 });
/** With the reader down, turns are far apart and no card waits. */
const TURN_WITHOUT_READER = Object.freeze({ slices: 128, ms: 200 });

/**
 * Does `work`, and again for as long as a store is busy. Whatever reaches the stores belongs in here: it then
 * runs with the job's generators off the stack, and the small stack of XS cannot hold both.
 */
export function* retryWhileBusy<T>(storage: Storage, work: () => T): Slices<T> {
  for (;;) {
    const storeWork: StoreWork = { work };
    yield storeWork;
    if (!storeWork.failure) return storeWork.result as T;
    if (!hasCode(storeWork.failure.error, "busy") || storage.failing) throw storeWork.failure.error;
    yield;
  }
}

interface Ending<T> {
  end(error: Error | undefined, result?: T): void;
}

/**
 * A failure is returned, not thrown: after a thrown `busy` the controller would run the finished generator
 * again.
 */
type Step<T> = IteratorResult<Wait | undefined, T> | Error;

/** Each turn goes to the back of the controller's queue, so jobs take turns. A class, as a closure costs 200 bytes. */
class SlicedJob<T> implements Task<Step<T>> {
  readonly #controller: Controller;
  readonly #slices: Slices<T>;
  readonly #ending: Ending<T>;
  #asleepIn: Wait | undefined;
  #abandoned = false;

  constructor(controller: Controller, slices: Slices<T>, ending: Ending<T>) {
    this.#controller = controller;
    this.#slices = slices;
    this.#ending = ending;
  }

  resume(): void {
    this.#asleepIn = undefined;
    this.#controller.schedule(this);
  }

  abandon(): void {
    this.#abandoned = true;
    if (!this.#asleepIn) return;
    this.#asleepIn = this.#asleepIn.sleeper = undefined;
    this.#end(undefined);
  }

  work(): Step<T> {
    const { supervisor, board } = this.#controller.unit;
    const start = board.timers.ticks();
    const max = supervisor.down ? TURN_WITHOUT_READER : TURN;
    for (let count = 1; ;) {
      let storeWork: StoreWork | undefined;
      try {
        const step = this.#slices.next();
        if (step.done || step.value instanceof Wait) return step as IteratorResult<Wait, T>;
        storeWork = step.value;
        if (storeWork) storeWork.result = storeWork.work();
        else if (count++ === max.slices || elapsedMs(start, board.timers.ticks()) >= max.ms)
          return { value: undefined };
      } catch (error) {
        if (!storeWork) return error instanceof Error ? error : new Error(messageOf(error));
        storeWork.failure = { error };
      }
    }
  }

  done(refusal: Error | undefined, step?: Step<T>): void {
    if (!step) this.#end(overloaded(messageOf(refusal)));
    else if (step instanceof Error) this.#end(step);
    else if (step.done) this.#end(undefined, step.value);
    else if (!step.value) this.resume();
    else if (this.#abandoned) this.#end(undefined);
    else (this.#asleepIn = step.value).sleeper = this;
  }

  #end(error: Error | undefined, result?: T): void {
    this.#slices.return(undefined as T);
    this.#ending.end(error, result);
  }
}

export interface RunningSlices {
  /** Ends the job at its present or next Wait, and never in the middle of a series of changes. */
  abandon(): void;
}

export function runSlices<T>(controller: Controller, slices: Slices<T>, ending: Ending<T>): RunningSlices {
  const job = new SlicedJob(controller, slices, ending);
  job.resume();
  return job;
}
