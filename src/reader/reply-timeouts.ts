import { LIMITS } from "./limits.js";

/** The manual's commands run from Close to AuthKey. Any other code always gets the full wait. */
const FIRST_CODE = 0x3f;
const CODES = 0x74 - FIRST_CODE;

/**
 * A command damaged by noise gets no reply, and waiting the manual's 300 ms for each would lose taps. So on a
 * noisy line the timeout follows the slowest reply seen. The last try gets the full time, so a reader that is
 * merely slower succeeds and raises the timeout.
 */
export class ReplyTimeouts {
  /** Both by command code. The time is -1 until there has been a reply. */
  readonly #slowestMs = new Int32Array(CODES).fill(-1);
  readonly #missesInRow = new Uint8Array(CODES);

  /** Undefined for the full wait. */
  shortWaitMs(code: number): number | undefined {
    const slowestMs = this.#slowestMs[code - FIRST_CODE] ?? -1;
    if (slowestMs < 0 || this.#missesInRow[code - FIRST_CODE] === LIMITS.commandAttempts - 1)
      return undefined;
    // If it was the reader's STX that was lost, it has given up on our ACK by then.
    return 2 * slowestMs + LIMITS.resyncMs;
  }

  answered(code: number, tookMs: number): void {
    const at = code - FIRST_CODE;
    if (tookMs > this.#slowestMs[at]) this.#slowestMs[at] = tookMs;
    this.#missesInRow[at] = 0;
  }

  unanswered(code: number): void {
    const at = code - FIRST_CODE;
    this.#missesInRow[at] = (this.#missesInRow[at] + 1) % LIMITS.commandAttempts;
  }
}
