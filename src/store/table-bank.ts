import type { Medium } from "./medium.js";
import { heapBytesOf, type Lookup, type TableGeometry, type Totals } from "./table-geometry.js";
import { TableIndex } from "./table-index.js";
import { TableJournal } from "./table-journal.js";

/** A place in the ascending order of keys, valid for one bank however that changes. */
export interface Cursor {
  /** The last key passed, or -1. */
  key: number;
  position: number;
  done: boolean;
}

/** One bank of a table: its sorted index as amended by its journal. */
export class TableBank {
  readonly journal: TableJournal;
  readonly index: TableIndex;
  readonly #medium: Medium;
  readonly #geometry: TableGeometry;

  constructor(medium: Medium, geometry: TableGeometry, start: number, built: Totals) {
    this.journal = new TableJournal(medium, geometry, start, built);
    this.#medium = medium;
    this.#geometry = geometry;
    this.index = new TableIndex(medium, geometry, start, built.count);
  }

  lookup(key: number): Lookup {
    const lookup = this.journal.lookup(key) ?? this.index.search(key).lookup;
    const unheardOf = lookup.state === "absent" && lookup.markAt === undefined;
    return unheardOf && this.journal.incomplete ? { state: "damaged" } : this.#noted(lookup);
  }

  /** A damaged entry stays counted until compaction, so the totals are never too low. */
  totalsAfter(value: Uint8Array | undefined, before: Lookup): Totals {
    const { count, heapBytes } = this.journal.totals;
    return {
      count: count + (value ? 1 : 0) - (before.value ? 1 : 0),
      heapBytes: heapBytes + heapBytesOf(this.#geometry, value) - heapBytesOf(this.#geometry, before.value),
    };
  }

  /** No value means removal. `before` is the current lookup of the key. */
  change(key: number, value: Uint8Array | undefined, before: Lookup): void {
    this.journal.settle(this.journal.append(key, value, this.totalsAfter(value, before)), before.markAt);
  }

  /** Finishes a change that a power cut interrupted. */
  settle(): void {
    if (!this.journal.unsettled) return;
    const { key, slot, previousMarkAt } = this.journal.unsettled;
    this.journal.settle(slot, previousMarkAt ?? this.index.search(key).lookup.markAt);
  }

  cursorAfter(key: number): Cursor {
    return { key, position: key < 0 ? 0 : this.index.search(key).position, done: false };
  }

  /** Passes one entry and returns the value of `cursor.key`, or nothing if it is removed or damaged. */
  step(cursor: Cursor): Uint8Array | undefined {
    const more = cursor.position < this.index.count;
    const entry = more ? this.index.entry(cursor.position) : undefined;
    if (more && (!entry || entry.key <= cursor.key)) {
      cursor.position++;
      return undefined;
    }
    const changed = this.journal.keyAfter(cursor.key);
    if (changed !== undefined && (!entry || changed <= entry.key)) {
      cursor.key = changed;
      return this.lookup(changed).value;
    }
    if (!entry) {
      cursor.done = true;
      return undefined;
    }
    cursor.key = entry.key;
    cursor.position++;
    return this.#noted(entry.lookup).value;
  }

  #noted(lookup: Lookup): Lookup {
    if (lookup.state === "damaged" && lookup.markAt !== undefined) this.#medium.noteDamage(lookup.markAt);
    return lookup;
  }
}
