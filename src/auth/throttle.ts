import { ApiError } from "../operations/errors.js";
import { type Timer, type Timers, elapsedMs } from "../ticks.js";

const FREE_GUESSES = 5;
const FIRST_DELAY_MS = 2000;
const MAX_DELAY_MS = 300_000;
const FORGET_AFTER_MS = 3_600_000;
const MAX_ADDRESSES = 8;
/** Addresses beyond MAX_ADDRESSES share this entry, so that changing address gains little. */
const OTHER_ADDRESSES = "*";

/** Slows wrong passwords by address, so that one guesser does not lock everybody out. */
export class Throttle {
  readonly #timers: Timers;
  readonly #sweeper: Timer;
  readonly #guessers = new Map<string, { guesses: number; lastAt: number }>();

  constructor(timers: Timers) {
    this.#timers = timers;
    this.#sweeper = timers.create(() => this.#sweep());
  }

  /**
   * Counts a guess as wrong before it is checked, so that guessing in parallel or hanging up gains nothing.
   * The function that is returned takes back this one guess: a cashier's password must not buy tries at the admin's.
   */
  charge(address: string): () => void {
    this.#sweep();
    const now = this.#timers.ticks();
    const key =
      this.#guessers.has(address) || this.#guessers.size < MAX_ADDRESSES ? address : OTHER_ADDRESSES;
    const guesser = this.#guessers.get(key) ?? { guesses: 0, lastAt: now };
    if (guesser.guesses >= FREE_GUESSES) {
      const delayMs = Math.min(MAX_DELAY_MS, FIRST_DELAY_MS * 2 ** (guesser.guesses - FREE_GUESSES));
      const seconds = Math.ceil((delayMs - elapsedMs(guesser.lastAt, now)) / 1000);
      if (seconds > 0)
        throw new ApiError(
          429,
          "slow-down",
          `too many wrong passwords: try again in ${seconds} s`,
          `retry-after: ${seconds}`,
        );
    }
    const { lastAt } = guesser;
    guesser.guesses++;
    guesser.lastAt = now;
    this.#guessers.set(key, guesser);
    this.#sweeper.start(FORGET_AFTER_MS);
    return () => {
      guesser.lastAt = lastAt;
      if (--guesser.guesses === 0) this.#guessers.delete(key);
    };
  }

  #sweep(): void {
    const now = this.#timers.ticks();
    for (const [key, { lastAt }] of this.#guessers) {
      if (elapsedMs(lastAt, now) >= FORGET_AFTER_MS) this.#guessers.delete(key);
    }
  }
}
