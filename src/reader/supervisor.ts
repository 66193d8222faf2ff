/** Keeps the reader configured, notices when it has died, and brings it back. */

import { type Timers, elapsedMs } from "../ticks.js";
import * as commands from "./commands.js";
import type { Driver } from "./driver.js";
import type { Job } from "./job.js";

/**
 * A reader that has restarted reports an empty field, as a healthy one does. So Config is sent this often
 * while no card is seen.
 */
const CONFIG_EVERY_MS = 2000;
const DOWN_AFTER_MS = 1500;
const RESET_PULSE_MS = 20;
/** No manual gives the start-up time, so each pulse leaves it twice as long as the last. */
const FIRST_RESET_GAP_MS = 1250;
const MAX_RESET_GAP_MS = 20_000;
const RETRY_PAUSE_MS = 50;

const CONFIG = commands.config();

export interface SupervisorOptions {
  driver: Driver;
  timers: Timers;
  resetPin: { write(value: 0 | 1): void } | undefined;
  onDown(down: boolean): void;
}

export class Supervisor {
  readonly #options: SupervisorOptions;
  #down = false;
  #configs = 0;
  #linkFaultsAtConfig: number | undefined;
  #provenAt: number | undefined;
  #failingSince: number | undefined;
  #successesThen: number | undefined;
  #resetAt: number | undefined;
  #resetGapMs = 0;

  constructor(options: SupervisorOptions) {
    this.#options = options;
  }

  get down(): boolean {
    return this.#down;
  }

  /** The last command failed, and it is not yet known whether the reader is down. */
  get failing(): boolean {
    return !this.#down && this.#options.driver.successes === this.#successesThen;
  }

  /** Counts the Configs sent. Each may have reset the cards in the field, the LED and the buzzer. */
  get configs(): number {
    return this.#configs;
  }

  /** Nothing since the last Config hints at a restart, after which the reader would see no card. */
  get surelyConfigured(): boolean {
    return this.#linkFaultsAtConfig === this.#options.driver.linkFaults;
  }

  get configDue(): boolean {
    return this.#hasPassed(this.#provenAt, CONFIG_EVERY_MS);
  }

  /** A reader that sees a card is configured. */
  sawCard(): void {
    this.#provenAt = this.#options.timers.ticks();
  }

  /** A command has failed. The reader is down when none has succeeded for a while. */
  failed(): void {
    const { driver, timers } = this.#options;
    if (driver.successes !== this.#successesThen) this.#failingSince = timers.ticks();
    this.#successesThen = driver.successes;
    if (this.#down || !this.#hasPassed(this.#failingSince, DOWN_AFTER_MS)) return;
    this.#down = true;
    this.#resetAt = undefined;
    this.#resetGapMs = FIRST_RESET_GAP_MS;
    this.#options.onDown(true);
  }

  *configure(): Job {
    this.#configs++;
    yield CONFIG;
    this.#linkFaultsAtConfig = this.#options.driver.linkFaults;
    this.#provenAt = this.#options.timers.ticks();
  }

  /** One try. Throws a ReaderError if the reader is still down. */
  *revive(): Job {
    const { resetPin, timers, onDown } = this.#options;
    if (resetPin && this.#hasPassed(this.#resetAt, this.#resetGapMs)) {
      resetPin.write(1);
      yield RESET_PULSE_MS;
      resetPin.write(0);
      this.#resetAt = timers.ticks();
      this.#resetGapMs = Math.min(2 * this.#resetGapMs, MAX_RESET_GAP_MS);
    }
    yield RETRY_PAUSE_MS;
    yield* this.configure();
    this.#down = false;
    onDown(false);
  }

  #hasPassed(since: number | undefined, spanMs: number): boolean {
    return since === undefined || elapsedMs(since, this.#options.timers.ticks()) >= spanMs;
  }
}
