/** How far the broker has taken the ledger, and the id that tells this ledger from any other of the same unit. */

import { toHex } from "../../bytes.js";
import { orElse } from "../../core/storage.js";
import type { Unit } from "../../core/unit.js";
import { elapsedMs } from "../../ticks.js";

const DOCUMENT = "mqtt-ledger";
const ID_BYTES = 8;
/** About three erases of a sector in two days. A restart repeats what was sent since. */
const SAVE_EVERY_MS = 300_000;

interface Stored {
  id: string;
  published: number;
  /** The ledger's last number when this was written. */
  last: number;
}

export class LedgerCursor {
  /** Undefined until it is in flash. */
  id: string | undefined;
  published = 0;
  readonly #unit: Unit;
  #saved = 0;
  #savedAt: number;
  #outdated = false;

  /** Construct at boot, so that an erased ledger is noticed before it grows back to its old length. */
  constructor(unit: Unit) {
    const { storage, board } = unit;
    this.#unit = unit;
    this.#savedAt = board.timers.ticks();
    const stored = orElse(() => storage.state.read(DOCUMENT) as Stored | undefined, undefined);
    if (!stored) return;
    // A boot adds a record, unless the ledger is full.
    const lastSeq = orElse(() => storage.ledger.nextSeq - 1, Infinity);
    this.#outdated = lastSeq < stored.last || lastSeq === 1;
    if (this.#outdated) return;
    this.id = stored.id;
    this.published = this.#saved = stored.published;
  }

  /** The stored id belongs to a ledger that is gone, and `forgetOutdated` should be called. */
  get outdated(): boolean {
    return this.#outdated;
  }

  forgetOutdated(): void {
    if (this.id === undefined) this.#unit.storage.state.remove(DOCUMENT);
    this.#outdated = false;
  }

  /** Writes to flash if that is due. A write that fails is tried at the next call. */
  saveIfDue(random: (count: number) => Uint8Array): void {
    const { storage, board } = this.#unit;
    const now = board.timers.ticks();
    const rested = Math.abs(elapsedMs(this.#savedAt, now)) >= SAVE_EVERY_MS;
    if (this.id !== undefined && !(rested && this.published > this.#saved)) return;
    const { id = toHex(random(ID_BYTES)), published } = this;
    orElse(() => {
      storage.state.write(DOCUMENT, { id, published, last: storage.ledger.nextSeq - 1 } satisfies Stored);
      this.id = id;
      this.#saved = published;
      this.#savedAt = now;
    }, undefined);
  }
}
