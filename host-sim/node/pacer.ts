import type { Timeline } from "../timeline.js";

/** After a longer gap the computer was asleep, and the world is taken to have slept with it. */
const MAX_CATCH_UP_US = 2_000_000;
const MAX_SLEEP_MS = 1000;
/** Input that arrives while we are further behind than this has been waiting for us, and is not late. */
const FAIR_LAG_US = 2000;
/** Catching up goes in steps, so that input which is waiting, such as a client's FIN, gets in between them. */
const MAX_STEP_US = 10_000;

/** Keeps a timeline level with the wall clock. */
export class Pacer {
  /** Called before each catching up, with the time that it will reach. It is then done in one step. */
  beforeCatchUp?: (untilUs: number) => void;
  readonly #timeline: Timeline;
  readonly #onError: (error: unknown) => void;
  #originUs: number;
  #timer: NodeJS.Timeout | undefined;
  #stopped = false;

  constructor(timeline: Timeline, onError: (error: unknown) => void) {
    this.#timeline = timeline;
    this.#onError = onError;
    this.#originUs = wallUs() - timeline.nowUs;
    this.#sleep();
  }

  /** Lets something from outside act on the world, now. */
  enter(action: () => void): void {
    if (this.#stopped) return;
    this.#runUntil(Math.min(this.#nowUs, this.#timeline.nextUs + FAIR_LAG_US));
    action();
    this.#sleep();
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
  }

  get #nowUs(): number {
    return wallUs() - this.#originUs;
  }

  #runUntil(untilUs: number): void {
    try {
      this.beforeCatchUp?.(untilUs);
      this.#timeline.runUntil(untilUs, () => this.#stopped);
    } catch (error) {
      this.stop();
      this.#onError(error);
    }
  }

  #sleep(): void {
    clearTimeout(this.#timer);
    if (this.#stopped) return;
    const delayMs = Math.min(MAX_SLEEP_MS, Math.max(0, (this.#timeline.nextUs - this.#nowUs) / 1000));
    // setImmediate lets input that came during the sleep go first.
    this.#timer = setTimeout(() => setImmediate(() => this.#catchUp()), delayMs);
  }

  #catchUp(): void {
    if (this.#stopped) return;
    this.#originUs += Math.max(0, this.#nowUs - this.#timeline.nowUs - MAX_CATCH_UP_US);
    const stepUs = this.beforeCatchUp ? Infinity : MAX_STEP_US;
    this.#runUntil(Math.min(this.#nowUs, this.#timeline.nextUs + stepUs));
    this.#sleep();
  }
}

function wallUs(): number {
  return Math.round(performance.now() * 1000);
}
