/** Work that pauses at each `yield`, so that a boot can spread it over many callbacks. */
export type Steps<T = void> = Generator<void, T, void>;

/** For a caller that holds nothing else up, such as the desk. */
export function runAtOnce<T>(steps: Steps<T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
