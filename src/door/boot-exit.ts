import type { Input } from "../core/input.js";
import type { Relay } from "../core/relay.js";
import type { Settings } from "../core/settings.js";
import { type Timer, type Timers, elapsedMs } from "../ticks.js";

/** Serves the exit button during a boot, until the door takes over and records the press. */
export class BootExit {
  readonly #timers: Timers;
  readonly #relay: Relay;
  readonly #button: Input;
  readonly #timer: Timer;
  #settings: Readonly<Settings> | undefined;
  #pressed = false;
  #unlockedAt = 0;

  constructor(timers: Timers, relay: Relay, button: Input) {
    this.#timers = timers;
    this.#relay = relay;
    this.#button = button;
    this.#timer = timers.create(() => relay.set(false));
    button.onChange = (pressed) => {
      if (!pressed) return;
      this.#pressed = true;
      this.#unlock();
    };
  }

  /** A press waits for the settings, since at a till the relay would start a machine. */
  useSettings(settings: Readonly<Settings>): void {
    this.#settings = settings;
    if (this.#pressed) this.#unlock();
  }

  /** Gives what is left of the unlock, or undefined if there was none. The relay stays as it is. */
  handOver(): number | undefined {
    this.#button.onChange = undefined;
    this.#timer.close();
    if (!this.#pressed || this.#settings?.mode !== "door") return undefined;
    if (!this.#relay.released) return 0;
    return Math.max(1, this.#settings.unlockMs - elapsedMs(this.#unlockedAt, this.#timers.ticks()));
  }

  #unlock(): void {
    if (this.#settings?.mode !== "door") return;
    this.#relay.set(true);
    this.#unlockedAt = this.#timers.ticks();
    this.#timer.start(this.#settings.unlockMs);
  }
}
