import { LIMITS } from "./limits.js";

/**
 * A command damaged by noise gets no reply, and waiting the manual's 300 ms for each would lose taps. So on a
 * noisy line the timeout follows the slowest reply seen. The last try gets the full time, so a reader that is
 * merely slower succeeds and raises the timeout.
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
