import type { Timeline } from "./timeline.js";

/**
 * A coroutine in virtual time. It yields microseconds to wait, or a function that calls back when the wait is
 * over.
 */
export type Routine<T = void> = Generator<number | ((resume: () => void) => void), T, void>;

/** Runs a routine as events on the timeline, so that its steps can fall in the middle of a flash write. */
export function startRoutine<T>(
  timeline: Timeline,
  routine: Routine<T>,
  done: (error: unknown, result?: T) => void,
): void {
  function step(): void {
    let next;
    try {
      next = routine.next();
    } catch (error) {
      return done(error);
    }
    if (next.done) done(undefined, next.value);
    else if (typeof next.value === "number") timeline.after(next.value, step);
    else next.value(() => timeline.after(0, step));
  }
  timeline.after(0, step);
}

/** Runs virtual time until the routine has ended. */
export function playRoutine<T>(timeline: Timeline, routine: Routine<T>): T {
  let end: { error: unknown; result?: T } | undefined;
  startRoutine(timeline, routine, (error, result) => (end = { error, result }));
  timeline.runUntil(Infinity, () => end !== undefined);
  if (!end) throw new Error("the routine is waiting for nothing");
  if (end.error) throw end.error;
  return end.result as T;
}
