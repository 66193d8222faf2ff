import { type LedgerRecord, isMoney } from "../model/records.js";
import { StoreError } from "../store/index.js";
import { encodeRecord } from "../store/record-codec.js";
import type { Clock } from "../time/clock.js";
import { type Listener, type WicketEvent, eventOf } from "./events.js";
import type { Storage } from "./storage.js";

/**
 * Ledger space that only records of money may use, so that payments under way can still be settled in a full
 * ledger.
 */
export const MONEY_RESERVE_BYTES = 8192;

/** Puts what happens in the ledger, and then tells the listeners. */
export class Recorder {
  readonly #storage: Storage;
  readonly #clock: Pick<Clock, "unixSeconds">;
  readonly #listeners: Listener[] = [];

  constructor(storage: Storage, clock: Pick<Clock, "unixSeconds">) {
    this.#storage = storage;
    this.#clock = clock;
  }

  listen(listener: Listener): void {
    this.#listeners.push(listener);
  }

  /**
   * Gives the record's number once it is in flash, or throws a StoreError. Call `announce` to tell the
   * listeners.
   */
  append(record: LedgerRecord): number {
    const { ledger } = this.#storage;
    const money = isMoney(record);
    if (!money && ledger.moneyUsage > 0 && ledger.roomBytes < MONEY_RESERVE_BYTES) {
      throw new StoreError("full", "the ledger is full of payments: export and acknowledge them");
    }
    const { type, payload } = encodeRecord(record);
    return ledger.append({ type, payload, time: this.#clock.unixSeconds, money });
  }

  announce(record: LedgerRecord, seq: number | undefined): void {
    this.emit(eventOf(record, seq));
  }

  /**
   * Appends and announces a record. If the ledger cannot take it, it is still announced, without a number.
   */
  note(record: LedgerRecord): number | undefined {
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
    for (const listener of this.#listeners) listener(event);
  }
}
