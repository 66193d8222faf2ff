/** The first boot of a new image. Any restart before it is confirmed brings the old one back. */

import type { AppSlots, Board } from "../board/board.js";
import type { Timer } from "../ticks.js";
import { Otadata } from "./otadata.js";

/** Long enough for the radio to start and a broker to be called, which might crash a faulty image. */
export const TRIAL_MS = 15_000;
/** The watchdog sees only a blocked processor, and not a boot or a loop that waits for ever. */
const LOOP_DEADLINE_MS = 60_000;

export class Trial {
  readonly otadata: Otadata;
  readonly #deadline: Timer;

  private constructor({ timers }: Board, slots: AppSlots, otadata: Otadata) {
    this.otadata = otadata;
    this.#deadline = timers.create(() => slots.restart());
    this.#deadline.start(LOOP_DEADLINE_MS);
  }

  /** Undefined if the image that runs is confirmed already. */
  static begin(board: Board): Trial | undefined {
    const { slots } = board;
    if (!slots) return undefined;
    const otadata = new Otadata(slots.otadata);
    try {
      if (!otadata.unconfirmed) return undefined;
      if (otadata.hasFallback) otadata.ensurePending();
    } catch {
      // Failing flash must not keep the door from starting.
      return undefined;
    }
    return new Trial(board, slots, otadata);
  }

  loopHasTurned(): void {
    this.#deadline.close();
  }
}
