import { getUint, isMarked, setUint, SUPERSEDED } from "./encoding.js";
import type { Medium } from "./medium.js";
import { entryChecksum, INDEX_SLOT_BYTES, type Lookup, type TableGeometry } from "./table-geometry.js";

const VALUE_AT = 4;
const LENGTH_AT = 7;
const CRC_AT = 8;
const MARK_AT = 11;

/** Bounds a search through damage: enough to get round several ruined sectors in a row. */
const MAX_PROBES = 4096;
/** One more call to the flash costs about as much as reading this many more slots. */
const SLOTS_PER_READ = 20;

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

/** The sorted part of a bank. Once built it changes only by entries being marked as superseded. */
export class TableIndex {
  readonly count: number;
  readonly #medium: Medium;
  readonly #geometry: TableGeometry;
  readonly #start: number;

  constructor(medium: Medium, geometry: TableGeometry, start: number, count: number) {
    this.count = Math.min(count, geometry.capacity);
    this.#medium = medium;
    this.#geometry = geometry;
    this.#start = start;
  }

  /** Undefined if the entry is unreadable. A superseded one is `damaged`: ask the journal first. */
  entry(position: number, slot = this.#slots(position, 1)): IndexEntry | undefined {
    const { inline, heapAt, heapCapacity } = this.#geometry;
    const at = this.#offsetOf(position);
    const key = getUint(slot, 0, 4);
    const heapOffset = getUint(slot, VALUE_AT, 3);
    let value: Uint8Array | undefined;
    if (inline) value = slot.subarray(VALUE_AT, CRC_AT);
    else if (heapOffset + slot[LENGTH_AT] <= heapCapacity) {
      value = this.#medium.read(this.#start + heapAt + heapOffset, slot[LENGTH_AT]);
    }
    if (!value || entryChecksum(key, value) !== getUint(slot, CRC_AT, 3)) {
      this.#medium.noteDamage(at);
      return undefined;
    }
    const markAt = at + MARK_AT;
    if (isMarked(slot[MARK_AT], SUPERSEDED)) return { key, lookup: { state: "damaged", markAt } };
    return { key, lookup: { state: "present", value, markAt } };
  }

  /** Bisects on unchecked keys, then checks only the entries that prove the answer. */
  search(key: number): Search {
    let low = 0;
    let high = this.count;
    let below: Uint8Array | undefined;
    let above: Uint8Array | undefined;
    let rest: Uint8Array | undefined;
    let restFrom = 0;
    while (low < high) {
      if (!rest && high - low <= SLOTS_PER_READ) rest = this.#slots((restFrom = low), high - low);
      const middle = (low + high) >> 1;
      const at = (middle - restFrom) * INDEX_SLOT_BYTES;
      const slot = rest ? rest.subarray(at, at + INDEX_SLOT_BYTES) : this.#slots(middle, 1);
      const found = getUint(slot, 0, 4);
      if (found === key) {
        const entry = this.entry(middle, slot);
        return entry ? { position: middle, lookup: entry.lookup } : this.#searchThroughDamage(key);
      }
      if (found < key) {
        low = middle + 1;
        below = slot;
      } else {
        high = middle;
        above = slot;
      }
    }
    const proved = (!below || this.entry(low - 1, below)) && (!above || this.entry(low, above));
    return proved ? { position: low, lookup: { state: "absent" } } : this.#searchThroughDamage(key);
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

  #slots(position: number, count: number): Uint8Array {
    return this.#medium.read(this.#offsetOf(position), count * INDEX_SLOT_BYTES);
  }

  #offsetOf(position: number): number {
    return this.#start + this.#geometry.indexAt + position * INDEX_SLOT_BYTES;
  }
}
