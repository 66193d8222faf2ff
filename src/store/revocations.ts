/**
 * The cards that were revoked at this unit. They are held apart from the card list, in the counter table,
 * which no new list, image or restore touches.
 */

import type { Steps } from "../steps.js";
import { getUint } from "./encoding.js";
import { StoreError, hasCode } from "./errors.js";
import type { Table } from "./table.js";

/** Revocations live among the keys that no card has: those of random UIDs. The value is the card's UID. */
const FIRST_KEY = 0x08000000;
/** Each hashes a UID to a key. A revocation takes the first of its keys that is free. */
const MULTIPLIERS = Object.freeze([0x9e3779b1, 0x85ebca6b]);
/** The rest of the table is needed for counters and payment ids. */
const SHARE_OF_TABLE = 0.2;
const FILTER_BYTES = 512;
const ENTRIES_PER_STEP = 16;

export function isRevocationKey(key: number): boolean {
  return key >>> 24 === FIRST_KEY >>> 24;
}

function keyOf(uid: number, place: number): number {
  return FIRST_KEY + (Math.imul(uid, MULTIPLIERS[place]) >>> 8);
}

export class Revocations {
  count = 0;
  /** Rises with each change since the mount. */
  revision = 0;
  readonly #table: Table;
  readonly #counters: { set(key: number, value: number): void };
  /** A bit for each key that may be in use, so that nearly every tap is spared a search of the flash. */
  #filter: Uint8Array | undefined;

  /** Entries are stored through `counters`, which makes room in a full `table`. */
  constructor(table: Table, counters: { set(key: number, value: number): void }) {
    this.#table = table;
    this.#counters = counters;
  }

  get capacity(): number {
    return Math.floor(this.#table.capacity * SHARE_OF_TABLE);
  }

  *mount(): Steps {
    for (const { key } of this.#entries(FIRST_KEY - 1)) {
      this.#note(key);
      if (++this.count % ENTRIES_PER_STEP === 0) yield;
    }
  }

  /** Also true where damage may hide the card's revocation. */
  has(uid: number): boolean {
    return this.#filter !== undefined && this.#keyHolding(uid, true) !== undefined;
  }

  add(uid: number): void {
    if (this.#keyHolding(uid, false) !== undefined) return;
    const keys = MULTIPLIERS.map((_, place) => keyOf(uid, place));
    const key = keys.find((it) => typeof this.#uidAt(it) !== "number");
    if (key === undefined || this.count >= this.capacity)
      throw new StoreError("full", `a unit keeps at most ${this.capacity} revocations of its own`);
    // Before the write, as one that fails may still take hold.
    this.#note(key);
    this.revision++;
    this.#counters.set(key, uid);
    this.count++;
  }

  /** False if the card was not revoked here. */
  remove(uid: number): boolean {
    const key = this.#keyHolding(uid, true);
    if (key === undefined) return false;
    this.revision++;
    this.#table.remove(key);
    this.count = Math.max(0, this.count - 1);
    return true;
  }

  /** In the order of their keys. Damaged entries are left out. */
  *uids(afterUid?: number): Generator<number> {
    const afterKey =
      afterUid === undefined ? FIRST_KEY - 1 : (this.#keyHolding(afterUid, false) ?? keyOf(afterUid, 0));
    for (const { value } of this.#entries(afterKey)) yield getUint(value, 0, 4);
  }

  *#entries(afterKey: number): Generator<{ key: number; value: Uint8Array }> {
    if (this.#table.lost) return;
    for (const entry of this.#table.entries(afterKey)) {
      if (!isRevocationKey(entry.key)) return;
      yield entry;
    }
  }

  #keyHolding(uid: number, orDamaged: boolean): number | undefined {
    for (let place = 0; place < MULTIPLIERS.length; place++) {
      const key = keyOf(uid, place);
      const held = this.#uidAt(key);
      if (held === uid || (orDamaged && held === null)) return key;
    }
    return undefined;
  }

  /** Null if the entry is damaged. */
  #uidAt(key: number): number | undefined | null {
    if (!((this.#filter?.[(key >>> 3) % FILTER_BYTES] ?? 0) & (1 << (key & 7)))) return undefined;
    try {
      const value = this.#table.get(key);
      return value && getUint(value, 0, 4);
    } catch (error) {
      if (hasCode(error, "damaged")) return null;
      throw error;
    }
  }

  #note(key: number): void {
    (this.#filter ??= new Uint8Array(FILTER_BYTES))[(key >>> 3) % FILTER_BYTES] |= 1 << (key & 7);
  }
}
