/** Calls `action` after `ms`, and gives a function that cancels that. */
export type Schedule = (ms: number, action: () => void) => () => void;

export const inRealTime: Schedule = (ms, action) => {
  const timer = setTimeout(action, ms);
  return () => clearTimeout(timer);
};

/** A timer whose wait doubles each time that it is started, until it is reset. */
export class Backoff {
  readonly #schedule: Schedule;
  readonly #firstMs: number;
  readonly #maxMs: number;
  #nextMs: number;
  #cancel: (() => void) | undefined;

  constructor(schedule: Schedule, firstMs: number, maxMs: number) {
    this.#schedule = schedule;
    this.#nextMs = this.#firstMs = firstMs;
    this.#maxMs = maxMs;
  }

  get running(): boolean {
    return this.#cancel !== undefined;
  }

  /** Does nothing while it runs. */
  start(action: () => void): void {
    if (this.#cancel) return;
    this.#cancel = this.#schedule(this.#nextMs, () => {
      this.#cancel = undefined;
      action();
    });
    this.#nextMs = Math.min(this.#maxMs, 2 * this.#nextMs);
  }

  reset(): void {
    this.#cancel?.();
    this.#cancel = undefined;
    this.#nextMs = this.#firstMs;
  }
}
