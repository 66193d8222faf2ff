import type { Steps } from "../steps.js";
import {
  appendCrc,
  COMMITTED,
  endsWithCrc,
  getUint,
  isMarked,
  setUint,
  SUPERSEDED,
  usedLength,
} from "./encoding.js";
import { busyError } from "./errors.js";
import type { Medium } from "./medium.js";
import { entryChecksum, type Lookup, type TableGeometry, type Totals } from "./table-geometry.js";

const KIND_AT = 4;
const LENGTH_AT = 5;
const COUNT_AT = 6;
const HEAP_BYTES_AT = 9;
const ENTRY_CRC_AT = 12;
const CRC_AT = 15;
const MARK_AT = 18;
const VALUE_AT = 19;

const REMOVE = 0;
const PUT = 1;
const SLOTS_PER_STEP = 8;

/** A change that has been written, but whose marks have not. */
interface Unsettled {
  key: number;
  slot: number;
  /** The mark byte of the change that it replaces, if that is in the journal. */
  previousMarkAt: number | undefined;
}

/** The changes made to a bank since it was built, one to a slot. Their keys are held in memory, sorted. */
export class TableJournal {
  /** Slots spent, including torn ones. */
  used = 0;
  /** A slot's key is damaged, so any key may have lost its latest change. */
  incomplete = false;
  totals: Totals;
  unsettled: Unsettled | undefined;
  readonly #medium: Medium;
  readonly #geometry: TableGeometry;
  readonly #start: number;
  readonly #keys: Uint32Array;
  readonly #slots: Uint16Array;
  #size = 0;

  constructor(medium: Medium, geometry: TableGeometry, start: number, totals: Totals) {
    this.totals = totals;
    this.#medium = medium;
    this.#geometry = geometry;
    this.#start = start;
    this.#keys = new Uint32Array(geometry.journalSlots);
    this.#slots = new Uint16Array(geometry.journalSlots);
  }

  *replay(): Steps {
    let last: Uint8Array | undefined;
    for (let slot = 0; slot < this.#geometry.journalSlots; slot++) {
      if (slot % SLOTS_PER_STEP === 0) yield;
      const head = this.#medium.read(this.#offsetOf(slot), VALUE_AT + 1);
      if (head[KIND_AT] === 0xff && usedLength(head) === 0) continue;
      if (slot > this.used) this.#noteLoss(this.used);
      this.used = slot + 1;
      const key = getUint(head, 0, 4);
      const committed = isMarked(head[MARK_AT], COMMITTED);
      if (committed ? endsWithCrc(head, 0, CRC_AT) : this.#readIntact(slot, key) !== undefined) {
        const previous = this.#remember(key, slot);
        const previousMarkAt = previous === undefined ? undefined : this.#offsetOf(previous) + MARK_AT;
        this.unsettled = committed ? undefined : { key, slot, previousMarkAt };
        last = head;
      } else if (committed) this.#noteLoss(slot);
    }
    if (last) this.totals = { count: getUint(last, COUNT_AT, 3), heapBytes: getUint(last, HEAP_BYTES_AT, 3) };
  }

  /** The slot of the latest change to `key`. */
  slotOf(key: number): number | undefined {
    const position = this.#positionOf(key);
    return position < this.#size && this.#keys[position] === key ? this.#slots[position] : undefined;
  }

  /** The key changed in `slot`, unless it has been changed again since. */
  keyIn(slot: number): number | undefined {
    const position = this.#slots.indexOf(slot);
    return position >= 0 && position < this.#size ? this.#keys[position] : undefined;
  }

  keyAfter(key: number): number | undefined {
    const position = this.#positionOf(key + 1);
    return position < this.#size ? this.#keys[position] : undefined;
  }

  /** Undefined if the journal has no change to `key`. */
  lookup(key: number): Lookup | undefined {
    const slot = this.slotOf(key);
    if (slot === undefined) return undefined;
    const markAt = this.#offsetOf(slot) + MARK_AT;
    const bytes = this.#readIntact(slot, key);
    if (!bytes || isMarked(bytes[MARK_AT], SUPERSEDED)) return { state: "damaged", markAt };
    if (bytes[KIND_AT] === REMOVE) return { state: "absent", markAt };
    return { state: "present", value: bytes.subarray(VALUE_AT, VALUE_AT + bytes[LENGTH_AT]), markAt };
  }

  /** Writes a change, which is in force from then on, and returns its slot. No value means removal. */
  append(key: number, value: Uint8Array | undefined, totals: Totals): number {
    const bytes = new Uint8Array(VALUE_AT + (value?.length ?? 0));
    setUint(bytes, 0, 4, key);
    bytes[KIND_AT] = value ? PUT : REMOVE;
    bytes[LENGTH_AT] = bytes.length - VALUE_AT;
    if (value) bytes.set(value, VALUE_AT);
    setUint(bytes, COUNT_AT, 3, totals.count);
    setUint(bytes, HEAP_BYTES_AT, 3, totals.heapBytes);
    setUint(bytes, ENTRY_CRC_AT, 3, entryChecksum(key, bytes.subarray(VALUE_AT)));
    appendCrc(bytes, 0, CRC_AT);
    bytes[MARK_AT] = 0xff;
    while (this.used < this.#geometry.journalSlots) {
      // If the flash throws, the next change uses this slot too. That leaves no gap, and destroys the change
      // that was reported as failed.
      const written = this.#medium.writeChecked(this.#offsetOf(this.used), bytes);
      const slot = this.used++;
      if (!written) continue;
      this.#remember(key, slot);
      this.totals = totals;
      return slot;
    }
    throw busyError(this.#geometry.label);
  }

  /** Marks what the change in `slot` replaced, so that losing the change cannot bring that back. */
  settle(slot: number, previousMarkAt: number | undefined): void {
    if (previousMarkAt !== undefined) this.#medium.clearBits(previousMarkAt, SUPERSEDED);
    this.#medium.clearBits(this.#offsetOf(slot) + MARK_AT, COMMITTED);
    this.unsettled = undefined;
  }

  #readIntact(slot: number, key: number): Uint8Array | undefined {
    const bytes = this.#medium.read(this.#offsetOf(slot), this.#geometry.journalSlotBytes);
    const value = bytes.subarray(VALUE_AT, VALUE_AT + bytes[LENGTH_AT]);
    const intact =
      endsWithCrc(bytes, 0, CRC_AT) && entryChecksum(key, value) === getUint(bytes, ENTRY_CRC_AT, 3);
    return intact ? bytes : undefined;
  }

  #noteLoss(slot: number): void {
    this.incomplete = true;
    this.#medium.noteDamage(this.#offsetOf(slot));
  }

  /** Returns the slot that held the key before. */
  #remember(key: number, slot: number): number | undefined {
    const position = this.#positionOf(key);
    let previous: number | undefined;
    if (position < this.#size && this.#keys[position] === key) previous = this.#slots[position];
    else {
      this.#keys.copyWithin(position + 1, position, this.#size);
      this.#slots.copyWithin(position + 1, position, this.#size++);
      this.#keys[position] = key;
    }
    this.#slots[position] = slot;
    return previous;
  }

  #positionOf(key: number): number {
    let low = 0;
    for (let high = this.#size; low < high;) {
      const middle = (low + high) >> 1;
      if (this.#keys[middle] < key) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The header of the bank takes the room of one slot. */
  #offsetOf(slot: number): number {
    return this.#start + (slot + 1) * this.#geometry.journalSlotBytes;
  }
}
