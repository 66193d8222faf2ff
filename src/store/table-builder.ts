import { joinBytes } from "../bytes.js";
import { busyError } from "./errors.js";
import { type Medium, SECTOR_BYTES } from "./medium.js";
import { TableBank } from "./table-bank.js";
import { heapBytesOf, INDEX_SLOT_BYTES, type TableGeometry, type Totals } from "./table-geometry.js";
import { encodeIndexSlot } from "./table-index.js";

/** A batch is written in at most six pages. */
export const BATCH_ENTRIES = 16;
const BATCH_HEAP_BYTES = 512;
/** More than a batch can take of the index or of the heap. */
const ERASE_AHEAD_BYTES = 1024;

/**
 * Fills the spare bank with entries in ascending order, erasing only the sectors that they need. An earlier
 * erase may have been torn, so a build starts afresh after a restart.
 */
export class TableBuilder {
  readonly totals: Totals = { count: 0, heapBytes: 0 };
  /** The flash did not take some of what was written. */
  faulty = false;
  readonly #medium: Medium;
  readonly #geometry: TableGeometry;
  readonly #start: number;
  /** The journal and the index are erased as one run, the heap as another. */
  #indexErasedTo = 0;
  #heapErasedTo: number;
  #slots: Uint8Array[] = [];
  #values: Uint8Array[] = [];
  #batchHeapBytes = 0;

  constructor(medium: Medium, geometry: TableGeometry, start: number) {
    this.#medium = medium;
    this.#geometry = geometry;
    this.#start = start;
    this.#heapErasedTo = geometry.heapAt;
  }

  get needsErase(): boolean {
    const { heapAt, heapCapacity } = this.#geometry;
    const heapWanted = Math.min(this.#heapEnd + ERASE_AHEAD_BYTES, heapAt + heapCapacity);
    return this.#indexNeedsErase || this.#heapErasedTo < heapWanted;
  }

  get batchIsFull(): boolean {
    return this.#slots.length >= BATCH_ENTRIES || this.#batchHeapBytes >= BATCH_HEAP_BYTES;
  }

  eraseNext(): void {
    if (this.#indexNeedsErase) {
      this.#medium.erase(this.#start + this.#indexErasedTo);
      this.#indexErasedTo += SECTOR_BYTES;
    } else {
      this.#medium.erase(this.#start + this.#heapErasedTo);
      this.#heapErasedTo += SECTOR_BYTES;
    }
  }

  totalsWith(value: Uint8Array): Totals {
    const { count, heapBytes } = this.totals;
    return { count: count + 1, heapBytes: heapBytes + heapBytesOf(this.#geometry, value) };
  }

  /** Adds to the batch. The caller has seen to the order and the capacity. */
  add(key: number, value: Uint8Array): void {
    const { inline, label } = this.#geometry;
    const heapBytes = heapBytesOf(this.#geometry, value);
    if (this.#indexEnd + INDEX_SLOT_BYTES > this.#indexErasedTo) throw busyError(label);
    if (this.#heapEnd + heapBytes > this.#heapErasedTo) throw busyError(label);
    this.#slots.push(encodeIndexSlot(key, value, inline ? undefined : this.totals.heapBytes));
    if (!inline) this.#values.push(value);
    this.#batchHeapBytes += heapBytes;
    this.totals.heapBytes += heapBytes;
    this.totals.count++;
  }

  /** As `add`, for a whole slot that holds its value. Not while `needsErase`. */
  addSlot(slot: Uint8Array): void {
    this.#slots.push(slot);
    this.totals.count++;
  }

  flush(): void {
    this.#writeBefore(this.#indexEnd, joinBytes(...this.#slots));
    this.#writeBefore(this.#heapEnd, joinBytes(...this.#values));
    this.#slots = [];
    this.#values = [];
    this.#batchHeapBytes = 0;
  }

  /** The bank as built. It is not in force until the pair switches to it. */
  finish(): TableBank {
    if (this.#indexErasedTo < this.#geometry.indexAt) throw busyError(this.#geometry.label);
    this.flush();
    return new TableBank(this.#medium, this.#geometry, this.#start, this.totals);
  }

  #writeBefore(end: number, bytes: Uint8Array): void {
    if (!this.#medium.writeChecked(this.#start + end - bytes.length, bytes)) this.faulty = true;
  }

  get #indexNeedsErase(): boolean {
    return this.#indexErasedTo < Math.min(this.#indexEnd + ERASE_AHEAD_BYTES, this.#geometry.heapAt);
  }

  get #indexEnd(): number {
    return this.#geometry.indexAt + this.totals.count * INDEX_SLOT_BYTES;
  }

  get #heapEnd(): number {
    return this.#geometry.heapAt + this.totals.heapBytes;
  }
}
