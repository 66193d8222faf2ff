import { CRC_START, crcAfterUint32, getUint, isMarked, setUint, SUPERSEDED } from "./encoding.js";
import type { Medium } from "./medium.js";
import { entryChecksum, INDEX_SLOT_BYTES, type Lookup, type TableGeometry } from "./table-geometry.js";

export const VALUE_AT = 4;
const LENGTH_AT = 7;
const CRC_AT = 8;
const MARK_AT = 11;
/** The mark byte as it was written, in the word that it shares with the checksum. */
const UNMARKED = 0xff << 24;

/** Bounds a search through damage: enough to get round several ruined sectors in a row. */
const MAX_PROBES = 4096;
/** One more call to the flash costs about as much as reading this many more slots. */
const SLOTS_PER_READ = 20;
/** Among 50,000 random keys, the third guess is nearly always right. */
const GUESSES = 3;
const SLOTS_PER_RUN = 56;

export interface IndexEntry {
  key: number;
  lookup: Lookup;
}

/** `position` is that of the key, or else no later than that of the first greater key. */
interface Search {
  position: number;
  lookup: Lookup;
}

/** Without `heapOffset`, the value lies in the slot. */
export function encodeIndexSlot(key: number, value: Uint8Array, heapOffset: number | undefined): Uint8Array {
  const slot = new Uint8Array(INDEX_SLOT_BYTES);
  setUint(slot, 0, 4, key);
  if (heapOffset === undefined) slot.set(value, VALUE_AT);
  else {
    setUint(slot, VALUE_AT, 3, heapOffset);
    slot[LENGTH_AT] = value.length;
  }
  setUint(slot, CRC_AT, 3, entryChecksum(key, value));
  slot[MARK_AT] = 0xff;
  return slot;
}

/** The intact entries in force among the `count` slots of a run, which its values follow. */
export function* entriesOfRun(count: number, run: Uint8Array): Generator<{ key: number; value: Uint8Array }> {
  const valuesAt = count * INDEX_SLOT_BYTES - getUint(run, VALUE_AT, 3);
  for (let at = 0; at < count * INDEX_SLOT_BYTES; at += INDEX_SLOT_BYTES) {
    const key = getUint(run, at, 4);
    const start = valuesAt + getUint(run, at + VALUE_AT, 3);
    const value = run.subarray(start, start + run[at + LENGTH_AT]);
    const isIntact = entryChecksum(key, value) === getUint(run, at + CRC_AT, 3);
    if (isIntact && !isMarked(run[at + MARK_AT], SUPERSEDED)) yield { key, value };
  }
}

/** The sorted part of a bank. Once built it changes only by entries being marked as superseded. */
export class TableIndex {
  readonly count: number;
  readonly #medium: Medium;
  readonly #geometry: TableGeometry;
  readonly #start: number;
  /** Unchecked, as they only steer a search. */
  readonly #firstKey: number;
  readonly #lastKey: number;
  /** The slots that `seemsToHold` read last, as three words each. */
  #lastRun: Uint32Array | undefined;

  constructor(medium: Medium, geometry: TableGeometry, start: number, count: number) {
    this.count = Math.min(count, geometry.capacity);
    this.#medium = medium;
    this.#geometry = geometry;
    this.#start = start;
    this.#firstKey = this.count && medium.view(this.#offsetOf(0), 4).getUint32(0, true);
    this.#lastKey = this.count && medium.view(this.#offsetOf(this.count - 1), 4).getUint32(0, true);
  }

  /** Undefined if the entry is unreadable. A superseded one is `damaged`: ask the journal first. */
  entry(
    position: number,
    slot = this.#medium.read(this.#offsetOf(position), INDEX_SLOT_BYTES),
  ): IndexEntry | undefined {
    const { inline, heapAt, heapCapacity } = this.#geometry;
    const at = this.#offsetOf(position);
    const view = new DataView(slot.buffer, slot.byteOffset);
    const key = view.getUint32(0, true);
    const heapOffset = view.getInt32(VALUE_AT, true) & 0xffffff;
    let value: Uint8Array | undefined;
    if (inline) value = slot.subarray(VALUE_AT, CRC_AT);
    else if (heapOffset + slot[LENGTH_AT] <= heapCapacity) {
      value = this.#medium.read(this.#start + heapAt + heapOffset, slot[LENGTH_AT]);
    }
    if (!value || entryChecksum(key, value) !== (view.getInt32(CRC_AT, true) & 0xffffff)) {
      this.#medium.noteDamage(at);
      return undefined;
    }
    const markAt = at + MARK_AT;
    if (isMarked(slot[MARK_AT], SUPERSEDED)) return { key, lookup: { state: "damaged", markAt } };
    return { key, lookup: { state: "present", value, markAt } };
  }

  /** Slots from `position` on, and their values, which lie side by side in the heap. Nothing is checked. */
  run(position: number, maxBytes: number): { count: number; slots: Uint8Array; values: Uint8Array } {
    const { heapAt, heapCapacity } = this.#geometry;
    const length = Math.min(SLOTS_PER_RUN, this.count - position);
    const slots = this.#medium.read(this.#offsetOf(position), length * INDEX_SLOT_BYTES);
    const start = getUint(slots, VALUE_AT, 3);
    for (let count = length; count > 0; count = (3 * count) >> 2) {
      const last = (count - 1) * INDEX_SLOT_BYTES;
      const end = getUint(slots, last + VALUE_AT, 3) + slots[last + LENGTH_AT];
      if (end < start || end > heapCapacity || count * INDEX_SLOT_BYTES + end - start > maxBytes) continue;
      const values = this.#medium.read(this.#start + heapAt + start, end - start);
      return { count, slots: slots.subarray(0, count * INDEX_SLOT_BYTES), values };
    }
    // The first slot is damaged, and goes without a value.
    return { count: 1, slots: slots.subarray(0, INDEX_SLOT_BYTES), values: new Uint8Array(0) };
  }

  /**
   * Up to `max` slots that hold their values, from `position` on. They end before the first that is damaged or
   * marked, or whose key does not ascend between `afterKey` and `beforeKey`.
   */
  intactSlots(position: number, max: number, afterKey: number, beforeKey: number): Uint8Array {
    const length = Math.min(max, this.count - position);
    const slots = this.#medium.read(this.#offsetOf(position), Math.max(0, length) * INDEX_SLOT_BYTES);
    const view = new DataView(slots.buffer);
    let at = 0;
    for (let key; at < slots.length; at += INDEX_SLOT_BYTES, afterKey = key) {
      key = view.getUint32(at, true);
      const crc = crcAfterUint32(crcAfterUint32(CRC_START, key), view.getInt32(at + VALUE_AT, true));
      if (key <= afterKey || key >= beforeKey || view.getInt32(at + CRC_AT, true) !== (crc | UNMARKED)) break;
    }
    return slots.subarray(0, at);
  }

  /** Nothing is checked, and the last run is used for as long as the keys lie within it. */
  seemsToHold(key: number): boolean {
    if (this.count === 0) return false;
    let run = this.#lastRun;
    if (!run || key < run[0] || key > run[run.length - 3])
      run = this.#lastRun = new Uint32Array(this.#readAround(key).slots.buffer);
    const at = run.indexOf(key);
    return at % 3 === 0 && (run[at + 2] & UNMARKED) === UNMARKED;
  }

  /** Searches on unchecked keys, then checks only the entries that prove the answer. */
  search(key: number): Search {
    const { count } = this;
    if (count === 0) return { position: 0, lookup: { state: "absent" } };
    const { from, slots } = this.#readAround(key);
    let low = 0;
    for (let high = slots.byteLength / INDEX_SLOT_BYTES, middle; low < high;) {
      middle = (low + high) >> 1;
      if (slots.getUint32(middle * INDEX_SLOT_BYTES, true) < key) low = middle + 1;
      else high = middle;
    }
    const position = from + low;
    const above = position < count ? this.#entryAmong(slots, from, low) : undefined;
    if (above?.key === key) return { position, lookup: above.lookup };
    const proved =
      (above || position === count) && (position === 0 || this.#entryAmong(slots, from, low - 1));
    return proved ? { position, lookup: { state: "absent" } } : this.#searchThroughDamage(key);
  }

  /**
   * Gives a run of slots that holds the key or both its neighbours. UIDs are spread about evenly, so the first
   * reads go where the key should be in proportion. Should they not be, the later reads bisect.
   */
  #readAround(key: number): { from: number; slots: DataView } {
    const firstAt = this.#offsetOf(0);
    const { count } = this;
    const length = count < SLOTS_PER_READ ? count : SLOTS_PER_READ;
    const lastAt = (length - 1) * INDEX_SLOT_BYTES;
    let low = 0;
    let high = count;
    let lowKey = this.#firstKey;
    let highKey = this.#lastKey;
    for (let reads = 0, from, slots, found; ; reads++) {
      from = low + (high - low) * (reads < GUESSES ? (key - lowKey) / (highKey - lowKey) : 0.5) - length / 2;
      // Written so that NaN gives `low`. A run may begin before that, once little is left to search.
      if (!(from > low)) from = low;
      from = from < high - length ? from | 0 : high < length ? 0 : high - length;
      slots = this.#medium.view(firstAt + from * INDEX_SLOT_BYTES, length * INDEX_SLOT_BYTES);
      if ((found = slots.getUint32(0, true)) > key && from > low) {
        high = from + 1;
        highKey = found;
      } else if ((found = slots.getUint32(lastAt, true)) < key && from + length < high) {
        low = from + length - 1;
        lowKey = found;
      } else return { from, slots };
    }
  }

  /** Undefined outside the run too, where only flash that reads differently each time can lead. */
  #entryAmong(slots: DataView, from: number, index: number): IndexEntry | undefined {
    const at = index * INDEX_SLOT_BYTES;
    if (at < 0 || at >= slots.byteLength) return undefined;
    return this.entry(from + index, new Uint8Array(slots.buffer, at, INDEX_SLOT_BYTES));
  }

  /** Bisects on intact entries only. If the middle is damaged it tries the quarters, the eighths, and so on. */
  #searchThroughDamage(key: number): Search {
    let low = 0;
    let high = this.count;
    let probes = 0;
    narrowing: while (low < high) {
      for (let step = 1 << (31 - Math.clz32(high - low)); step >= 1; step >>= 1) {
        for (let position = low + step - 1; position < high && probes++ < MAX_PROBES; position += 2 * step) {
          const entry = this.entry(position);
          if (!entry) continue;
          if (entry.key === key) return { position, lookup: entry.lookup };
          if (entry.key < key) low = position + 1;
          else high = position;
          continue narrowing;
        }
      }
      return { position: low, lookup: { state: "damaged" } };
    }
    return { position: low, lookup: { state: "absent" } };
  }

  #offsetOf(position: number): number {
    return this.#start + this.#geometry.indexAt + position * INDEX_SLOT_BYTES;
  }
}
