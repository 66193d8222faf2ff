import type { FlashPartition } from "../board/board.js";
import { sameBytes } from "../bytes.js";
import type { Steps } from "../steps.js";
import { bankBytesOf, BankPair } from "./bank-pair.js";
import { tableFrames } from "./compact-form.js";
import { Compaction } from "./compaction.js";
import { getUint } from "./encoding.js";
import { busyError, StoreError } from "./errors.js";
import { Medium } from "./medium.js";
import type { RunMount, Store } from "./store.js";
import { type Cursor, TableBank } from "./table-bank.js";
import { BATCH_ENTRIES, TableBuilder } from "./table-builder.js";
import {
  geometryOf,
  INDEX_SLOT_BYTES,
  type TableGeometry,
  type TableShape,
  type Totals,
} from "./table-geometry.js";
import { VALUE_AT } from "./table-index.js";

/** `keep` may itself search a table, and a card that arrives waits for the end of the slice. */
const KEEP_CALLS_PER_SLICE = 2;
/** Of a run that is copied as it is. `keep` is quick for an entry that stays. */
const COPIED_PER_SLICE = 6;
const CARRIED_CHANGES_PER_SLICE = 2;

export interface TableReplacement {
  add(key: number, value: Uint8Array): void;
  commit(): void;
  abort(): void;
}

/** A sorted map from 32-bit keys to short values: the mechanism behind the card list and the counters. */
export class Table implements Store {
  /** Compaction drops the entries for which this is false. */
  keep: ((key: number, value: Uint8Array) => boolean) | undefined;
  readonly #medium: Medium;
  readonly #geometry: TableGeometry;
  readonly #pair: BankPair;
  readonly #compaction = new Compaction();
  #bank: TableBank | undefined;
  #replacement: TableBuilder | undefined;
  #compactionRequested = false;

  constructor(partition: FlashPartition, shape: TableShape, run: RunMount) {
    const medium = (this.#medium = new Medium(partition, shape.label, shape.heapBytesPerEntry > 0 ? 6 : 4));
    this.#geometry = geometryOf(shape, bankBytesOf(medium));
    this.#pair = new BankPair(medium, shape, this.#geometry.secondHeaderAt);
    run(this.#mount());
  }

  *#mount(): Steps {
    const { activeStart, summary } = this.#pair;
    if (activeStart === undefined) return;
    this.#bank = new TableBank(this.#medium, this.#geometry, activeStart, {
      count: summary[0],
      heapBytes: summary[1],
    });
    yield* this.#bank.journal.replay();
  }

  get damage(): number {
    return this.#medium.damage;
  }

  get count(): number {
    return this.#bank?.journal.totals.count ?? 0;
  }

  get capacity(): number {
    return this.#geometry.capacity;
  }

  get lost(): boolean {
    return this.#pair.lost;
  }

  get replacing(): boolean {
    return this.#replacement !== undefined;
  }

  /** Whether a compaction is under way or due. On a new partition, the first one formats it. */
  get compacting(): boolean {
    if (this.#compaction.running || this.#compactionRequested) return true;
    if (!this.#bank) return !this.#pair.lost;
    const { journal } = this.#bank;
    return journal.incomplete || journal.used >= this.#geometry.slotsBeforeCompaction;
  }

  get needsMaintenance(): boolean {
    return this.#unsettled || (this.#replacement?.needsErase ?? this.compacting);
  }

  maintain(): void {
    if (!this.needsMaintenance) return;
    if (this.#unsettled) this.#settle();
    else if (this.#replacement) this.#replacement.eraseNext();
    else this.#compaction.advance(() => this.#compact());
  }

  /** On a lost table, this starts an empty one. */
  requestCompaction(): void {
    this.#compactionRequested = true;
  }

  get(key: number): Uint8Array | undefined {
    const lookup = this.#readableBank()?.lookup(key);
    if (lookup?.state !== "damaged") return lookup?.value;
    throw new StoreError("damaged", `the ${this.#geometry.label} is damaged where this entry would be`);
  }

  /** A quick guess for keys in ascending order. It may be wrong either way. */
  seemsToHold(key: number): boolean {
    return this.#bank?.index.seemsToHold(key) === true;
  }

  put(key: number, value: Uint8Array): void {
    const bank = this.#writableBank();
    const before = bank.lookup(key);
    if (before.value && sameBytes(before.value, value)) return;
    const grows = !before.value || value.length > before.value.length;
    if (grows) this.#checkCapacity(bank.totalsAfter(value, before));
    bank.change(key, value, before);
  }

  /** False only if the key is known to have been absent. */
  remove(key: number): boolean {
    const bank = this.#writableBank();
    const before = bank.lookup(key);
    if (before.state === "absent") return false;
    bank.change(key, undefined, before);
    return true;
  }

  /** Ascending, without the entries that are damaged. */
  *entries(afterKey: number): Generator<{ key: number; value: Uint8Array }> {
    for (let bank = this.#readableBank(); bank; bank = this.#bank) {
      const cursor = bank.cursorAfter(afterKey);
      while (bank === this.#bank) {
        const value = bank.step(cursor);
        if (cursor.done) return;
        if (value) yield { key: (afterKey = cursor.key), value };
      }
    }
  }

  /** The entries in the compact form. Gives false if a compaction or a replacement cut it short. */
  *frames(): Generator<Uint8Array, boolean> {
    const bank = this.#readableBank();
    const frames = bank && tableFrames(bank);
    while (bank === this.#bank) {
      const step = frames?.next();
      if (!step || step.done) return true;
      yield step.value;
    }
    return false;
  }

  /** The caller adds keys in strictly ascending order. */
  replace(): TableReplacement {
    this.#checkNotReplacing();
    this.#compaction.cancel();
    const { label } = this.#geometry;
    const builder = (this.#replacement = new TableBuilder(
      this.#medium,
      this.#geometry,
      this.#pair.spareStart,
    ));
    const checkOpen = (): void => {
      if (this.#replacement !== builder) throw new Error(`this replacement of the ${label} has ended`);
    };
    return {
      add: (key, value) => {
        checkOpen();
        this.#checkCapacity(builder.totalsWith(value));
        builder.add(key, value);
        if (builder.batchIsFull) builder.flush();
      },
      commit: () => {
        checkOpen();
        const bank = builder.finish();
        this.#replacement = undefined;
        if (builder.faulty)
          throw new StoreError("damaged", `the flash did not take the new ${label}: the old one stays`);
        this.#switchTo(bank, builder.totals);
      },
      abort: () => {
        if (this.#replacement === builder) this.#replacement = undefined;
      },
    };
  }

  *#compact(): Generator<void> {
    this.#compactionRequested = false;
    const old = this.#bank;
    const builder = new TableBuilder(this.#medium, this.#geometry, this.#pair.spareStart);
    const firstLateSlot = old?.journal.used ?? 0;
    const cursor = old?.cursorAfter(-1);
    do {
      while (builder.needsErase) yield builder.eraseNext();
      if (!old || !cursor) break;
      const copied = this.#geometry.inline && this.#copyUntouched(old, cursor, builder);
      const steps = copied ? 0 : this.keep ? KEEP_CALLS_PER_SLICE : BATCH_ENTRIES;
      for (let step = 0; step < steps && !cursor.done && !builder.batchIsFull; step++) {
        const value = old.step(cursor);
        // Changes made since the compaction began are carried over to the new journal, as they could overflow
        // the index.
        if (!value || (old.journal.slotOf(cursor.key) ?? -1) >= firstLateSlot) continue;
        if (this.keep && !this.keep(cursor.key, value)) continue;
        if (this.#excess(builder.totalsWith(value))) this.#medium.noteDamage(this.#pair.spareStart);
        else builder.add(cursor.key, value);
      }
      yield builder.flush();
    } while (!cursor.done);

    const bank = builder.finish();
    if (old) yield* this.#carryOver(old, firstLateSlot, bank);
    this.#switchTo(bank, builder.totals);
  }

  /**
   * The quick way through a table whose values lie in its index: intact slots that no change has touched are
   * copied as they are. Gives whether it has passed any.
   */
  #copyUntouched(old: TableBank, cursor: Cursor, builder: TableBuilder): boolean {
    const room = Math.min(COPIED_PER_SLICE, this.#geometry.capacity - builder.totals.count);
    const changedKey = old.journal.keyAfter(cursor.key) ?? Infinity;
    const slots = old.index.intactSlots(cursor.position, room, cursor.key, changedKey);
    const { keep } = this;
    for (let at = 0, dropped = 0; at < slots.length && dropped < KEEP_CALLS_PER_SLICE; cursor.position++) {
      const slot = slots.subarray(at, (at += INDEX_SLOT_BYTES));
      cursor.key = getUint(slot, 0, 4);
      if (!keep || keep(cursor.key, slot.subarray(VALUE_AT, VALUE_AT + 4))) builder.addSlot(slot);
      else dropped++;
    }
    return slots.length > 0;
  }

  /**
   * Copies the changes made during a compaction. Its last slice finds none left, so the banks can be switched
   * in that slice.
   */
  *#carryOver(from: TableBank, slot: number, to: TableBank): Generator<void> {
    while (slot < from.journal.used) {
      for (let carried = 0; carried < CARRIED_CHANGES_PER_SLICE && slot < from.journal.used; slot++) {
        const key = from.journal.keyIn(slot);
        if (key === undefined) continue;
        to.change(key, from.lookup(key).value, to.lookup(key));
        carried++;
      }
      yield;
    }
  }

  #switchTo(bank: TableBank, built: Totals): void {
    this.#bank = bank;
    this.#pair.switchBanks([built.count, built.heapBytes]);
  }

  get #unsettled(): boolean {
    return this.#pair.unsettled || this.#bank?.journal.unsettled !== undefined;
  }

  #settle(): void {
    this.#pair.settle();
    this.#bank?.settle();
  }

  #readableBank(): TableBank | undefined {
    if (!this.#pair.lost) return this.#bank;
    throw new StoreError(
      "damaged",
      `both headers of the ${this.#geometry.label} are damaged: replace it whole`,
    );
  }

  #writableBank(): TableBank {
    this.#checkNotReplacing();
    const bank = this.compacting ? this.#bank : this.#readableBank();
    if (!bank) throw busyError(this.#geometry.label);
    this.#settle();
    return bank;
  }

  #checkNotReplacing(): void {
    if (!this.#replacement) return;
    throw new StoreError(
      "replacing",
      `the ${this.#geometry.label} is being replaced: commit or abort that first`,
    );
  }

  #excess({ count, heapBytes }: Totals): string | undefined {
    if (count > this.capacity) return `it holds at most ${this.capacity} entries`;
    return heapBytes > this.#geometry.heapCapacity ? "there is no more room for names" : undefined;
  }

  #checkCapacity(totals: Totals): void {
    const excess = this.#excess(totals);
    if (excess) throw new StoreError("full", `the ${this.#geometry.label} is full: ${excess}`);
  }
}
