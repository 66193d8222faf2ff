import { type AccessRecord, type LedgerRecord, isMoney } from "../model/records.js";
import { StoreError } from "../store/index.js";
import type { LedgerEntry } from "../store/ledger-sector.js";
import type { AppendOptions } from "../store/ledger.js";
import { encodeRecord, setAccessUid } from "../store/record-codec.js";
import type { Clock } from "../time/clock.js";
import { type Listener, type WicketEvent, eventOf } from "./events.js";
import { type Storage, orElse } from "./storage.js";

/**
 * Ledger space that only records of money may use, so that payments under way can still be settled in a full
 * ledger.
 */
export const MONEY_RESERVE_BYTES = 8192;

function entryOf(record: LedgerRecord, time: number | undefined): LedgerEntry {
  const { type, payload } = encodeRecord(record);
  return { type, payload, time, money: isMoney(record) };
}

function grantOf(uid: number): AccessRecord {
  return { type: "access", uid, granted: true, reason: "ok" };
}

/** Puts what happens in the ledger, and then tells the listeners. */
export class Recorder {
  readonly #storage: Storage;
  readonly #clock: Pick<Clock, "unixSeconds">;
  readonly #listeners: Listener[] = [];
  /** The record that is being acted on, and has yet to be announced. */
  #deferred: LedgerRecord | undefined;
  #deferredSeq: number | undefined;

  /** Until the next announcement. Only a grant that awaits its UID has no `event`. */
  #prepared: { record: LedgerRecord; entry: LedgerEntry; event?: WicketEvent } | undefined;

  constructor(storage: Storage, clock: Pick<Clock, "unixSeconds">) {
    this.#storage = storage;
    this.#clock = clock;
  }

  listen(listener: Listener): void {
    this.#listeners.push(listener);
  }

  /**
   * Does ahead what `append` and `announce` would work out for this very object, which must not change. It
   * writes nothing, and binds nobody to append it.
   */
  prepare(record: LedgerRecord): void {
    const entry = entryOf(record, this.#clock.unixSeconds);
    this.#prepared = { record, entry, event: eventOf(record, undefined) };
    orElse(() => this.#storage.ledger.prepare(entry), undefined);
  }

  /** Prepares the record of a grant before its card is known. */
  prepareGrant(): void {
    const record = grantOf(0);
    const entry = entryOf(record, this.#clock.unixSeconds);
    orElse(() => {
      this.#storage.ledger.prepare(entry);
      this.#prepared = { record, entry };
    }, undefined);
  }

  /** The record of this card's grant, made from the one that was prepared if there is one. */
  grantFor(uid: number): AccessRecord {
    const prepared = this.#prepared;
    if (!prepared || prepared.event) return grantOf(uid);
    const record = prepared.record as AccessRecord;
    setAccessUid(prepared.entry.payload, (record.uid = uid));
    this.#storage.ledger.amendPrepared();
    return record;
  }

  /**
   * Gives the record's number once it is in flash, or throws a StoreError. Call `announce` to tell the
   * listeners.
   */
  append(record: LedgerRecord, options?: AppendOptions): number {
    const { ledger } = this.#storage;
    const time = this.#clock.unixSeconds;
    const prepared = this.#prepared;
    const entry =
      prepared?.record === record && prepared.entry.time === time ? prepared.entry : entryOf(record, time);
    if (!entry.money && ledger.moneyUsage > 0 && ledger.roomBytes < MONEY_RESERVE_BYTES) {
      throw new StoreError("full", "the ledger is full of payments: export and acknowledge them");
    }
    return ledger.append(entry, options);
  }

  announce(record: LedgerRecord, seq: number | undefined): void {
    const event = (this.#prepared?.record === record && this.#prepared.event) || eventOf(record, undefined);
    this.#prepared = undefined;
    if (seq !== undefined) event.seq = seq;
    this.emit(event);
  }

  /**
   * Acts on an appended record before the listeners can delay that. They still hear of it if `act` throws, and
   * before any record that `act` notes.
   */
  announceAfter(record: LedgerRecord, seq: number | undefined, act: () => void): void {
    this.#deferred = record;
    this.#deferredSeq = seq;
    try {
      act();
    } finally {
      this.#announceDeferred();
    }
  }

  /**
   * Appends and announces a record. If the ledger cannot take it, it is still announced, without a number.
   */
  note(record: LedgerRecord): number | undefined {
    this.#announceDeferred();
    let seq: number | undefined;
    try {
      seq = this.append(record);
    } catch (error) {
      if (!(error instanceof StoreError)) throw error;
      this.#storage.noteFailure(error);
    }
    this.announce(record, seq);
    return seq;
  }

  emit(event: WicketEvent): void {
    const listeners = this.#listeners;
    for (let i = 0; i < listeners.length; i++) listeners[i](event);
  }

  #announceDeferred(): void {
    const record = this.#deferred;
    this.#deferred = undefined;
    if (record) this.announce(record, this.#deferredSeq);
  }
}
