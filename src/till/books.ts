/**
 * A till's state is what its records add up to. A checkpoint saves boot from reading them all: it is only
 * ever behind the ledger, so a power cut between the two loses nothing.
 */

import { readRecords } from "../core/events.js";
import { type Storage, orElse } from "../core/storage.js";
import type { Unit } from "../core/unit.js";
import type {
  Found,
  LedgerRecord,
  Order,
  PulseRecord,
  SettlementRecord,
  StoredRecord,
} from "../model/records.js";
import type { Steps } from "../steps.js";
import { StoreError } from "../store/index.js";
import { TillMemory } from "./memory.js";
import { type Pending, advance, isLive, pack, unpack } from "./pending.js";

/** As many as fit in the checkpoint with the longest ids. */
export const MAX_PENDING = 20;
/** A power cut leaves up to two, which wait for their cards' next taps. More would not fit in the checkpoint. */
const MAX_PULSES_OWED = 24;
const CHECKPOINT_EVERY = 24;
/** A till takes no payment further than this from its checkpoint, so a boot reads every intent of one. */
const MAX_LAG = 128;
const MAX_REPLAYED = 2 * MAX_LAG;
const RELEARNT_PER_POLL = 4;

interface Checkpoint {
  next: number;
  pending: unknown[];
  lastUid?: number;
  relearnFrom?: number;
  pulsesOwed?: number[];
}

function* readCheckpoint(storage: Storage): Steps<Checkpoint> {
  const stored = orElse(() => storage.state.read("till") as Checkpoint | undefined, undefined);
  // A checkpoint ahead of the ledger belongs to one that has been erased.
  if (stored !== undefined && stored.next <= storage.ledger.nextSeq) return stored;
  return { next: yield* storage.ledger.startOfLast(MAX_REPLAYED), pending: [] };
}

/** Undefined at a door, and at a till whose ledger cannot be read. */
export function* openBooks(unit: Unit): Steps<Books | undefined> {
  if (unit.settings.mode !== "till") return undefined;
  try {
    const books = new Books(unit, yield* readCheckpoint(unit.storage));
    yield* books.replay();
    return books;
  } catch (error) {
    if (error instanceof StoreError) return undefined;
    throw error;
  }
}

export class Books {
  readonly memory: TillMemory;
  readonly #unit: Unit;
  /** Oldest first, and at most one for a card. */
  readonly #pending: Pending[];
  /** The cards that have paid for a pulse which has not run to its end, oldest first. */
  readonly #pulsesOwed: number[];
  #checkpointed: number;
  #lastUid: number | undefined;
  #damageSeen = 0;
  /** While the counter table is being filled again from the ledger. */
  #relearning: { from: number; records?: Generator<StoredRecord> } | undefined;

  constructor(unit: Unit, checkpoint: Checkpoint) {
    this.#unit = unit;
    this.memory = new TillMemory(unit.storage);
    this.#pending = checkpoint.pending.map(unpack);
    this.#pulsesOwed = checkpoint.pulsesOwed ?? [];
    this.#lastUid = checkpoint.lastUid;
    this.#checkpointed = checkpoint.next;
    if (checkpoint.relearnFrom !== undefined) this.#relearning = { from: checkpoint.relearnFrom };
  }

  get pending(): readonly Pending[] {
    return this.#pending;
  }

  /** The card that was last on the reader. */
  get lastUid(): number | undefined {
    return this.#lastUid;
  }

  /** The payment whose caller is waiting. At the fixed price there is no caller. */
  get awaited(): Pending | undefined {
    return this.#pending.find((pending) => isLive(pending) && !pending.order.fixed);
  }

  /** The tables or the checkpoint have fallen too far behind for another payment. */
  get overdue(): boolean {
    return this.memory.lag >= 1 || this.lag > 1;
  }

  /** From 0, to 1 when it is about to be `overdue`. */
  get lag(): number {
    return Math.max(this.memory.lag, (this.#unit.storage.ledger.nextSeq - this.#checkpointed) / MAX_LAG);
  }

  pulsesOwedTo(uid: number): number {
    return this.#pulsesOwed.includes(uid) ? this.#pulsesOwed.filter((it) => it === uid).length : 0;
  }

  /** Throws `busy`, to be called again. A pulse that cannot be recorded at all has been given nonetheless. */
  recordPulse(uid: number): void {
    const { settings, storage } = this.#unit;
    const record = { type: "pulse", till: settings.tillId, uid } as const;
    try {
      this.enter(record);
    } catch (error) {
      if (!(error instanceof StoreError) || (error.code === "busy" && !storage.failing)) throw error;
      this.#applyPulse(record);
      this.#checkpointSoon();
    }
  }

  pendingFor(uid: number): Pending | undefined {
    const pending = this.#pending;
    for (let i = pending.length - 1; i >= 0; i--) if (pending[i].uid === uid) return pending[i];
    return undefined;
  }

  /** The record that closed the payment of this name. Throws a StoreError rather than guess. */
  closing(name: string): (StoredRecord & Order) | undefined {
    const record = this.memory.closing(name);
    if (record || !(this.#relearning || this.#newDamage)) return record;
    throw new StoreError(
      "damaged",
      "the payment ids are being read back from the ledger: try again in a minute",
    );
  }

  /** Throws a StoreError, with nothing changed, if the record cannot be put in flash. */
  enter(record: LedgerRecord): void {
    const { recorder } = this.#unit;
    const seq = recorder.append(record);
    this.#apply(record, seq);
    recorder.announce(record, seq);
  }

  /** For a record that moves no money, and that a full ledger may do without. */
  note(record: LedgerRecord): void {
    const seq = this.#unit.recorder.note(record);
    if (seq !== undefined) this.#apply(record, seq);
  }

  close(pending: Pending, result: SettlementRecord["result"], found?: Found, counter?: number): void {
    const { uid, order, intent, till, stage } = pending;
    const abandoned = !(isLive(pending) || stage === "doubtful") || undefined;
    this.enter({ type: "settlement", till, uid, ...order, intent, result, abandoned, ...found, counter });
  }

  /** One small step of keeping the tables and the checkpoint up with the ledger. */
  housekeeping(): void {
    if (this.#newDamage) {
      this.#relearning = { from: this.memory.horizon };
      this.#checkpointSoon();
      this.#damageSeen = this.#unit.storage.counters.damage;
    }
    if (!this.memory.saved) return this.memory.save();
    if (this.#unit.storage.ledger.nextSeq - this.#checkpointed >= CHECKPOINT_EVERY) this.#checkpoint();
    else if (this.#relearning) this.#relearn(this.#relearning);
  }

  /** Before the unit becomes a door, which keeps up none of this. */
  saveAll(): void {
    while (!this.memory.saved) this.memory.save();
    this.#checkpoint();
  }

  get #newDamage(): boolean {
    return this.#unit.storage.counters.damage > this.#damageSeen;
  }

  #checkpointSoon(): void {
    this.#checkpointed = Math.min(this.#checkpointed, this.#unit.storage.ledger.nextSeq - CHECKPOINT_EVERY);
  }

  #checkpoint(): void {
    const { ledger, state } = this.#unit.storage;
    const checkpoint: Checkpoint = {
      next: ledger.nextSeq,
      pending: this.#pending.map(pack),
      lastUid: this.#lastUid,
      relearnFrom: this.#relearning?.from,
      pulsesOwed: this.#pulsesOwed,
    };
    state.write("till", checkpoint);
    this.#checkpointed = checkpoint.next;
  }

  #relearn(progress: { from: number; records?: Generator<StoredRecord> }): void {
    progress.records ??= readRecords(this.#unit.storage.ledger, { from: progress.from });
    for (let read = 0; read < RELEARNT_PER_POLL; read++) {
      const { value: record, done } = progress.records.next();
      if (done) return void (this.#relearning = undefined);
      if (record.type !== "unknown") this.memory.learn(record, record.seq);
      progress.from = record.seq + 1;
    }
  }

  /**
   * Applies the records since the checkpoint. One that is lost or left unread may have closed any pending
   * payment, so none is acted on then.
   */
  *replay(): Steps {
    const from = this.#checkpointed;
    const { ledger } = this.#unit.storage;
    const doubtAll = (): void => {
      for (const pending of this.#pending) pending.stage = "doubtful";
      this.#pulsesOwed.length = 0;
    };
    let [expected, read] = [from, 0];
    for (const record of readRecords(ledger, { from })) {
      if (record.seq !== expected) doubtAll();
      if (record.type !== "unknown") this.#apply(record, record.seq);
      expected = record.seq + 1;
      if (++read === MAX_REPLAYED) break;
      yield;
    }
    // Only a record of money changes a pending payment, so a door's may go unread.
    if (read === MAX_REPLAYED ? ledger.lastMoneySeq >= expected : expected !== ledger.nextSeq) doubtAll();
  }

  #applyPulse({ uid }: PulseRecord): void {
    const at = this.#pulsesOwed.indexOf(uid);
    if (at >= 0) this.#pulsesOwed.splice(at, 1);
  }

  #apply(record: LedgerRecord, seq: number): void {
    if (!("till" in record) || record.uid === undefined) return;
    this.memory.learn(record, seq);
    if (record.type === "pulse") return this.#applyPulse(record);
    if (record.type === "payment" && record.pulseOwed && this.#pulsesOwed.push(record.uid) > MAX_PULSES_OWED)
      this.#pulsesOwed.shift();
    if (record.foundCounter !== undefined) this.#lastUid = record.uid;
    const before = this.pendingFor(record.uid);
    const after = advance(before, record, seq);
    if (after === before) return;
    if (before) this.#pending.splice(this.#pending.indexOf(before), 1);
    if (after) this.#pending.push(after);
  }
}
