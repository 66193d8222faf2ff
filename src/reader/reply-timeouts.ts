import { LIMITS } from "./limits.js";

/**
 * A command that noise has maimed gets no reply, and waiting the manual's 300 ms for each would lose taps.
 * So on a noisy line the wait follows how long this reader has been seen to take. A reader that was merely
 * slower this time gets the full wait at the last of its tries, and is then known to be.
 */
export class ReplyTimeouts {
  /** Both by command code. */
  readonly #slowestMs = new Map<number, number>();
  readonly #missesInRow = new Map<number, number>();

  /** Undefined for the full wait. */
  shortWaitMs(code: number): number | undefined {
    const slowestMs = this.#slowestMs.get(code);
    if (slowestMs === undefined || this.#missesInRow.get(code) === LIMITS.commandAttempts - 1)
      return undefined;
    // If it was the reader's STX that was lost, it has given up on our ACK by then.
    return 2 * slowestMs + LIMITS.resyncMs;
  }

  answered(code: number, tookMs: number): void {
    this.#slowestMs.set(code, Math.max(tookMs, this.#slowestMs.get(code) ?? 0));
    this.#missesInRow.set(code, 0);
  }

  unanswered(code: number): void {
    this.#missesInRow.set(code, ((this.#missesInRow.get(code) ?? 0) + 1) % LIMITS.commandAttempts);
  }
}
