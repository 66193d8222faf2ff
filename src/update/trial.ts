/** The first boot of a new image. Any restart before it is confirmed brings the old one back. */

import type { AppSlots, Board } from "../board/board.js";
import type { Configuration } from "../core/configuration.js";
import { type Storage, orElse } from "../core/storage.js";
import type { Timer } from "../ticks.js";
import { firstLoss, readNote, runsImage, takeCensus, writeNote } from "./note.js";
import { Otadata } from "./otadata.js";

/** Long enough for the radio to start and a broker to be called, which might crash a faulty image. */
export const TRIAL_MS = 15_000;
/** The watchdog sees only a blocked processor, and not a boot or a loop that waits for ever. */
const LOOP_DEADLINE_MS = 60_000;

export class Trial {
  readonly #slots: AppSlots;
  readonly #otadata: Otadata;
  readonly #deadline: Timer;

  private constructor({ timers }: Board, slots: AppSlots, otadata: Otadata) {
    this.#slots = slots;
    this.#otadata = otadata;
    this.#deadline = timers.create(() => slots.restart());
    this.#deadline.start(LOOP_DEADLINE_MS);
  }

  /** Undefined if the image that runs is confirmed already. */
  static begin(board: Board): Trial | undefined {
    const { slots } = board;
    if (!slots) return undefined;
    const otadata = new Otadata(slots.otadata);
    if (!otadata.unconfirmed) return undefined;
    try {
      if (otadata.hasFallback) otadata.ensurePending();
    } catch {
      // Failing flash must not keep the door from starting.
    }
    return new Trial(board, slots, otadata);
  }

  /** Restarts, and gives false, if this image cannot read all that the old one could. */
  checkStores(storage: Storage, configuration: Configuration): boolean {
    const note = readNote(storage);
    // The bootloader starts the old image in place of a new one that it finds damaged.
    if (!this.#otadata.hasFallback || (note && !runsImage(this.#slots, note))) return true;
    const lost = note ? firstLoss(note.census, takeCensus(storage, configuration)) : "state";
    if (!lost) return true;
    if (note) orElse(() => writeNote(storage, { ...note, lost }), undefined);
    this.#slots.restart();
    return false;
  }

  loopHasTurned(): void {
    this.#deadline.close();
  }
}
