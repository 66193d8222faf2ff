/**
 * A till's state is what its records add up to. A checkpoint saves boot from reading them all: it is only
 * ever behind the ledger, so a power cut between the two loses nothing.
 */

import { readRecords } from "../core/events.js";
import { orElse } from "../core/storage.js";
import type { Unit } from "../core/unit.js";
import type { LedgerRecord } from "../store/records.js";
import { TillMemory, namesOf } from "./memory.js";
import { type Pending, advance, isLive, pack, unpack } from "./pending.js";

/** As many as fit in the checkpoint with the longest ids. */
export const MOST_PENDING = 20;
const CHECKPOINT_EVERY = 24;
/** Far more than a checkpoint can lag; it matters when the checkpoint is damaged, or the unit was a door. */
const MOST_REPLAYED = 512;

interface Checkpoint {
  next: number;
  pending: unknown[];
  lastFixedUid?: number;
}

export class Books {
  readonly memory: TillMemory;
  readonly #unit: Unit;
  /** Oldest first, and at most one for a card. */
  readonly #pending: Pending[];
  #checkpointed: number;
  #lastFixedUid: number | undefined;

  constructor(unit: Unit) {
    const { storage } = unit;
    this.#unit = unit;
    this.memory = new TillMemory(storage);
    const { nextSeq } = storage.ledger;
    const stored = orElse(() => storage.state.read("till") as Checkpoint | undefined, undefined);
    // A checkpoint ahead of the ledger belongs to one that has been erased.
    const checkpoint = stored && stored.next <= nextSeq ? stored : { next: 1, pending: [] };
    this.#pending = checkpoint.pending.map(unpack);
    this.#lastFixedUid = checkpoint.lastFixedUid;
    this.#checkpointed = checkpoint.next;
    const from = Math.max(checkpoint.next, nextSeq - MOST_REPLAYED);
    for (const record of readRecords(storage.ledger, { from })) {
      if (record.type !== "unknown") this.#apply(record, record.seq);
    }
  }

  get pending(): readonly Pending[] {
    return this.#pending;
  }

  /** The card that last paid the fixed price. */
  get lastFixedUid(): number | undefined {
    return this.#lastFixedUid;
  }

  pendingFor(uid: number): Pending | undefined {
    return this.#pending.find((pending) => pending.uid === uid);
  }

  /** The payment whose caller is waiting. At the fixed price there is no caller. */
  get awaited(): Pending | undefined {
    return this.#pending.find((pending) => isLive(pending) && !pending.order.fixed);
  }

  /** Throws a StoreError, with nothing changed, if the record cannot be put in flash. */
  enter(record: LedgerRecord): void {
    const { journal } = this.#unit;
    const seq = journal.append(record);
    this.#apply(record, seq);
    journal.announce(record, seq);
  }

  /** One small step of keeping the tables and the checkpoint up with the ledger. */
  chores(): void {
    if (!this.memory.saved) return this.memory.save();
    if (this.#unit.storage.ledger.nextSeq - this.#checkpointed >= CHECKPOINT_EVERY) this.#checkpoint();
  }

  /** Before the unit becomes a door, whose records would push these out of a boot's reach. */
  saveAll(): void {
    while (!this.memory.saved) this.memory.save();
    this.#checkpoint();
  }

  #checkpoint(): void {
    const { ledger, state } = this.#unit.storage;
    const next = ledger.nextSeq;
    const checkpoint: Checkpoint = {
      next,
      pending: this.#pending.map(pack),
      lastFixedUid: this.#lastFixedUid,
    };
    state.write("till", checkpoint);
    this.#checkpointed = next;
  }

  #apply(record: LedgerRecord, seq: number): void {
    if (record.type !== "intent" && record.type !== "payment" && record.type !== "settlement") return;
    if (record.uid === undefined) return;
    const before = this.pendingFor(record.uid);
    const after = advance(before, record, seq);
    if (before) this.#pending.splice(this.#pending.indexOf(before), 1);
    if (after) this.#pending.push(after);

    if (record.type === "payment" && record.counter !== undefined) {
      this.memory.sawCounter(record.uid, record.counter);
      if (record.fixed) this.#lastFixedUid = record.uid;
    }
    const moved = record.type === "payment" && record.change !== undefined && !after;
    const lost = record.type === "settlement" && record.result === "unknown";
    if (moved || lost) for (const name of namesOf(record)) this.memory.closed(name, seq);
  }
}
