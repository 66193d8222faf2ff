import type { Unit } from "../core/unit.js";
import { type Timer, elapsedMs } from "../ticks.js";

const POLL_EVERY_MS = 40;
/** Setup mode takes several presses, because holding the button appoints a master card. */
const PRESSES = 3;
const PRESSES_WITHIN_MS = 3000;
const OPEN_MS = 600_000;

/** The ten minutes after three presses of the setup button. Nothing of it is stored, so no restart brings it back. */
export class SetupMode {
  /** Whether an admin password may be set. Each series of presses allows one. */
  takesPassword = false;
  readonly #unit: Unit;
  readonly #onChange: (open: boolean) => void;
  readonly #timer: Timer;
  #down: boolean;
  readonly #pressedAt: number[] = [];
  #openedAt: number | undefined;

  constructor(unit: Unit, onChange: (open: boolean) => void) {
    this.#unit = unit;
    this.#onChange = onChange;
    this.#down = unit.setupButton.active;
    this.#timer = unit.board.timers.create(() => this.#poll());
    this.#timer.start(POLL_EVERY_MS);
  }

  get open(): boolean {
    return this.#openedAt !== undefined;
  }

  #poll(): void {
    const { board, setupButton, signals } = this.#unit;
    const now = board.timers.ticks();
    const presses = this.#pressedAt;
    this.#timer.start(POLL_EVERY_MS);
    if (presses.length > 0 && elapsedMs(presses[0], now) > PRESSES_WITHIN_MS) presses.shift();
    if (setupButton.active && !this.#down) presses.push(now);
    this.#down = setupButton.active;
    if (presses.length === PRESSES) {
      presses.length = 0;
      signals.play("enrolling");
      this.#set(now);
    } else if (this.#openedAt !== undefined && elapsedMs(this.#openedAt, now) >= OPEN_MS)
      this.#set(undefined);
  }

  #set(openedAt: number | undefined): void {
    const was = this.open;
    this.#openedAt = openedAt;
    this.takesPassword = this.open;
    if (was === this.open) return;
    this.#unit.recorder.emit({ event: "setup", open: this.open });
    this.#onChange(this.open);
  }
}
