import type { Inputs } from "../core/inputs.js";
import type { Relay } from "../core/relay.js";
import type { Settings } from "../core/settings.js";
import { type Timer, type Timers, elapsedMs } from "../ticks.js";

/** Serves the exit button and the fire input during a boot, until the door takes over and records them. */
export class BootExit {
  readonly #timers: Timers;
  readonly #relay: Relay;
  readonly #inputs: Inputs;
  readonly #timer: Timer;
  /** Undefined until the settings have shown that the relay drives a lock. */
  #unlockMs: number | undefined;
  #pressed = false;
  /** While the exit button's unlock lasts. */
  #unlockedAt: number | undefined;

  constructor(timers: Timers, relay: Relay, inputs: Inputs) {
    this.#timers = timers;
    this.#relay = relay;
    this.#inputs = inputs;
    this.#timer = timers.create(() => {
      this.#unlockedAt = undefined;
      this.#drive();
    });
    inputs.fire.onChange = () => this.#drive();
    inputs.exitButton.onChange = (pressed) => {
      if (!pressed) return;
      this.#pressed = true;
      this.#unlock();
    };
  }

  /** Both inputs wait for the settings, since the relay might start a machine. */
  useSettings({ mode, relayMode, unlockMs }: Readonly<Settings>): void {
    if (mode === "door" && relayMode === "pulse") this.#unlockMs = unlockMs;
    if (this.#pressed) this.#unlock();
    else if (this.#inputs.fire.active) this.#drive();
  }

  /** Gives what is left of the unlock, or undefined if there was none. The relay stays as it is. */
  handOver(): number | undefined {
    this.#inputs.exitButton.onChange = this.#inputs.fire.onChange = undefined;
    this.#timer.close();
    if (!this.#pressed || this.#unlockMs === undefined) return undefined;
    if (this.#unlockedAt === undefined) return 0;
    return Math.max(1, this.#unlockMs - elapsedMs(this.#unlockedAt, this.#timers.ticks()));
  }

  #unlock(): void {
    if (this.#unlockMs === undefined) return;
    this.#unlockedAt = this.#timers.ticks();
    this.#drive();
    this.#timer.start(this.#unlockMs);
  }

  #drive(): void {
    if (this.#unlockMs !== undefined)
      this.#relay.set(this.#unlockedAt !== undefined || this.#inputs.fire.active);
  }
}
