/**
 * Work of several exchanges, written as a generator. Unlike `await`, which on XS goes round the event loop,
 * it resumes in the very callback that ends an exchange, and in the same order on every host.
 */

import type { Command } from "./commands.js";
import type { Driver } from "./driver.js";
import { ReaderError } from "./errors.js";
import type { Timers } from "../ticks.js";

/** Yields commands to send, or a number of milliseconds to wait. */
export type Job<T = void> = Generator<Command<unknown> | number, T, unknown>;

/** Gives the command's result, or throws its ReaderError. */
export function* send<T>(command: Command<T>): Job<T> {
  return (yield command) as T;
}

/** Gives the job's result, or the ReaderError that ended it. */
export function* attempt<T>(job: Job<T>): Job<T | ReaderError> {
  try {
    return yield* job;
  } catch (error) {
    if (error instanceof ReaderError) return error;
    throw error;
  }
}

export interface JobEnd<T> {
  resolve(result: T): void;
  reject(error: unknown): void;
}

export function runJob<T>(driver: Driver, timers: Timers, job: Job<T>, end: JobEnd<T>): void {
  const timer = timers.create(() => resume(undefined));
  function resume(error: unknown, result?: unknown): void {
    let next;
    try {
      next = error ? job.throw(error) : job.next(result);
      if (typeof next.value === "number" && !next.done) return timer.start(next.value);
      if (!next.done) return driver.execute(next.value as Command<unknown>, resume);
    } catch (failure) {
      timer.close();
      return end.reject(failure);
    }
    timer.close();
    end.resolve(next.value);
  }
  resume(undefined);
}
