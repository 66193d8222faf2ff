import type { FlashPartition } from "../board/board.js";
import { int32Bytes } from "../bytes.js";
import { checkInteger } from "../check.js";
import { type Steps, runAtOnce } from "../steps.js";
import { getUint, magicOf, MAX_UINT32 } from "./encoding.js";
import { busyError, hasCode } from "./errors.js";
import { Revocations, isRevocationKey } from "./revocations.js";
import type { RunMount, Store } from "./store.js";
import type { TableShape } from "./table-geometry.js";
import { Table } from "./table.js";

export type KeepCounter = (key: number, value: number) => boolean;

export const COUNTERS_SHAPE: TableShape = {
  magic: magicOf("WkCn"),
  label: "counter table",
  heapBytesPerEntry: 0,
  journalSlotBytes: 32,
  bankSectorsPerJournalSector: 8,
  maxJournalSectors: 3,
};

/**
 * Above this share of the capacity, a compaction drops stale entries each time that SWEEP_STEP more has been
 * added.
 */
const NEARLY_FULL = 0.9;
const SWEEP_STEP = 0.03;
const MAX_REFUSALS_PER_SWEEP = 256;

/** A map between 32-bit numbers, made to be changed at every tap. */
export class Counters implements Store {
  readonly revocations: Revocations;
  readonly #table: Table;
  #addedSinceSweep = 0;
  /** A full table with nothing to drop is swept ever more rarely, to spare the flash. */
  #refusalsPerSweep = 1;
  #refusalsLeft = 0;

  constructor(partition: FlashPartition, run: RunMount = runAtOnce) {
    let mountTable!: Steps;
    this.#table = new Table(partition, COUNTERS_SHAPE, (steps) => (mountTable = steps));
    this.revocations = new Revocations(this.#table, this);
    run(this.#mount(mountTable));
  }

  *#mount(mountTable: Steps): Steps {
    yield* mountTable;
    yield* this.revocations.mount();
  }

  get needsMaintenance(): boolean {
    return this.#table.needsMaintenance;
  }

  get damage(): number {
    return this.#table.damage;
  }

  get capacity(): number {
    return this.#table.capacity;
  }

  get count(): number {
    return this.#table.count;
  }

  /** Compaction drops the entries for which this is false, but no revocation. If it meets damage, the entry stays. */
  set keep(keep: KeepCounter) {
    this.#refusalsLeft = 0;
    this.#table.keep = (key, value) => {
      try {
        return isRevocationKey(key) || keep(key, getUint(value, 0, 4));
      } catch (error) {
        if (hasCode(error, "damaged")) return true;
        throw error;
      }
    };
  }

  maintain(): void {
    this.#table.maintain();
  }

  get(key: number): number | undefined {
    const value = this.#table.get(checkInteger("key", key, 0, MAX_UINT32));
    return value && getUint(value, 0, 4);
  }

  set(key: number, value: number): void {
    const before = this.count;
    try {
      this.#table.put(
        checkInteger("key", key, 0, MAX_UINT32),
        int32Bytes(checkInteger("value", value, 0, MAX_UINT32)),
      );
    } catch (error) {
      throw hasCode(error, "full") && this.#sweepsForRoom() ? busyError(COUNTERS_SHAPE.label) : error;
    }
    if (!this.#table.keep || this.count === before) return;
    this.#refusalsPerSweep = 1;
    this.#refusalsLeft = 0;
    const due = ++this.#addedSinceSweep >= this.capacity * SWEEP_STEP;
    if (due && this.count >= this.capacity * NEARLY_FULL) this.#sweep();
  }

  /** Gives up a table whose headers are both damaged: maintenance then starts an empty one. */
  abandonIfLost(): boolean {
    if (this.#table.lost) this.#table.requestCompaction();
    return this.#table.lost;
  }

  #sweepsForRoom(): boolean {
    if (!this.#table.keep) return false;
    if (this.#table.compacting) return true;
    if (this.#refusalsLeft-- > 0) return false;
    this.#refusalsLeft = this.#refusalsPerSweep;
    this.#refusalsPerSweep = Math.min(2 * this.#refusalsPerSweep, MAX_REFUSALS_PER_SWEEP);
    this.#sweep();
    return true;
  }

  #sweep(): void {
    this.#addedSinceSweep = 0;
    if (!this.#table.compacting) this.#table.requestCompaction();
  }
}
