/** Buzzer and LED patterns, on the reader and on whichever of the two pins are wired. */

import type { OutputPin, Pins } from "../board/board.js";
import type { Reason } from "../model/records.js";
import { buzzer, clearLedBit, setLedBit } from "../reader/commands.js";
import { LinkError, ReaderError } from "../reader/errors.js";
import { type Job, attempt, send } from "../reader/job.js";
import type { ReaderModel } from "../reader/models.js";
import type { Timer, Timers } from "../ticks.js";

type Rhythm = readonly [onMs: number, offMs: number, count: number];

/** Beeps stay short, as the reader may do nothing else meanwhile. Their times are multiples of its 15 ms. */
const PATTERNS = Object.freeze({
  granted: { beep: [120, 0, 1], led: [1500, 0, 1] },
  denied: { beep: [60, 60, 3], led: [100, 100, 3] },
  fault: { beep: [600, 0, 1], led: [400, 200, 2] },
  "tap-again": { beep: [30, 30, 6], led: [60, 60, 12] },
  balance: { beep: [30, 0, 1], led: [200, 0, 1] },
  enrolling: { beep: [60, 60, 2], led: [250, 250, 2] },
  added: { beep: [210, 60, 2], led: [700, 100, 2] },
  removed: { beep: [90, 45, 4], led: [200, 100, 4] },
  "timed-out": { beep: [300, 0, 1], led: [100, 0, 1] },
} as const satisfies Record<string, { beep: Rhythm; led: Rhythm }>);

export type Pattern = keyof typeof PATTERNS;

/** The pattern for a refusal: `fault` if the unit is to blame, and `denied` if the card is. */
export function patternFor(refusal: Reason): Pattern {
  const faults: Reason[] = ["storage", "not-set-up", "unreadable", "ledger-full"];
  return faults.includes(refusal) ? "fault" : "denied";
}

/** Plays a rhythm on a pin, and remembers its level where there is no pin. */
class Blinker {
  level: 0 | 1 = 0;
  readonly #pin: OutputPin | undefined;
  readonly #timer: Timer;
  #rhythm: Rhythm = [0, 0, 0];
  #edgesLeft = 0;

  constructor(timers: Timers, pin: OutputPin | undefined) {
    this.#pin = pin;
    this.#timer = timers.create(() => this.#edge());
  }

  get playing(): boolean {
    return this.#edgesLeft > 0;
  }

  play(rhythm: Rhythm): void {
    this.#rhythm = rhythm;
    this.#edgesLeft = 2 * rhythm[2];
    this.#edge();
  }

  #edge(): void {
    this.level = (--this.#edgesLeft % 2) as 0 | 1;
    this.#pin?.write(this.level);
    if (this.playing) this.#timer.start(this.#rhythm[1 - this.level]);
  }
}

export class Signals {
  readonly #buzzer: Blinker;
  readonly #led: Blinker;
  readonly #onPattern: (pattern: Pattern) => void;
  #unsentBeep: Rhythm | undefined;
  /** Undefined when unknown. */
  #readerLed: 0 | 1 | undefined = 0;

  constructor(timers: Timers, pins: Pins, onPattern: (pattern: Pattern) => void) {
    this.#buzzer = new Blinker(timers, pins.output("buzzer", 0));
    this.#led = new Blinker(timers, pins.output("led", 0));
    this.#onPattern = onPattern;
  }

  get sounding(): boolean {
    return this.#buzzer.playing;
  }

  /** A beep or a change of the LED has yet to be sent to the reader. */
  get unsent(): boolean {
    return this.#unsentBeep !== undefined || this.#readerLed !== this.#led.level;
  }

  play(pattern: Pattern): void {
    const { beep, led } = PATTERNS[pattern];
    this.#buzzer.play(beep);
    this.#led.play(led);
    this.#unsentBeep = beep;
    this.#onPattern(pattern);
  }

  /** Config may have put the LED out. */
  readerWasConfigured(): void {
    if (this.#readerLed !== 0) this.#readerLed = undefined;
  }

  /** Drops the unsent beep, which would only confuse long after its tap. */
  readerIsDown(): void {
    this.#unsentBeep = undefined;
  }

  /**
   * Sends the LED and the beep. A reader that refuses these commands must still be polled, so only a dead
   * link is an error. If `briefly`, polls must stay close together: the beep is the shortest, and the LED
   * waits for the next call.
   */
  *tellReader(model: ReaderModel, briefly = false): Job {
    const { level } = this.#led;
    if (this.#readerLed !== level && !(briefly && this.#unsentBeep)) {
      this.#readerLed = undefined;
      const error = yield* attempt(send(level ? clearLedBit() : setLedBit()));
      if (error instanceof LinkError) throw error;
      this.#readerLed = level;
    }
    if (!this.#unsentBeep) return;
    const [onMs, offMs, count] = briefly ? PATTERNS.balance.beep : this.#unsentBeep;
    this.#unsentBeep = undefined;
    const beep = buzzer(model, { onMs, offMs, count });
    const error = yield* attempt(send(beep));
    if (error instanceof ReaderError && error.code === "checksum") yield* attempt(send(beep));
  }
}
