/**
 * What a till looks up in the counter table: each card's last counter, and the record that closed the
 * payment with a given id. Changes wait in memory until the table can take them, after the tap.
 */

import { counterEntry, rememberedCounter } from "../core/card-counters.js";
import { recordAt } from "../core/events.js";
import { type Storage, orElse } from "../core/storage.js";
import type { LedgerRecord, Order, StoredRecord } from "../model/records.js";
import { StoreError, hasCode } from "../store/index.js";

/** Ids live among the keys that no card has: those of 7-byte UIDs. */
const ID_KEYS = 0x88000000;
const ID_KEY_COUNT = 0x1000000;
/** An id takes the first of this many keys that is free. */
const ID_PLACES = 4;
const MAX_UNSAVED = 48;
/** Payments stop while the table takes nothing, but taps do not. No boot replays more cards than this. */
const MAX_CARDS_SEEN = 256;
/** Shares of the table. Cards may take all of it, but give way down to theirs when it is crowded. */
const SHARE_FOR_IDS = 0.45;
const SHARE_FOR_CARDS = 0.42;
const CROWDED = 0.9;

// No id has a space, so none can be taken for one of these two.

export function refundName(paymentSeq: number): string {
  return `refund ${paymentSeq}`;
}

export function transferName(lostUid: number): string {
  return `transfer ${lostUid}`;
}

/** The names by which a payment is looked up: its id, and the payment or the lost card that it refers to. */
export function namesOf({ id, refundOf, lostUid }: Order): string[] {
  const names = id === undefined ? [] : [id];
  if (refundOf !== undefined) names.push(refundName(refundOf));
  if (lostUid !== undefined) names.push(transferName(lostUid));
  return names;
}

function namesClosedBy(record: LedgerRecord): string[] {
  if (record.type === "settlement") return record.result === "unknown" ? namesOf(record) : [];
  if (record.type !== "payment" || record.change === undefined || record.reason === "had-paid") return [];
  // A refund or a transfer that has been undone in full may be made anew.
  return namesOf(
    record.reason === "returned" ? { ...record, refundOf: undefined, lostUid: undefined } : record,
  );
}

function keysOf(name: string): number[] {
  let hash = 0x811c9dc5;
  for (let i = 0; i < name.length; i++) hash = Math.imul(hash ^ name.charCodeAt(i), 0x01000193);
  const first = (hash >>> 24) ^ (hash & (ID_KEY_COUNT - 1));
  return Array.from(
    { length: ID_PLACES },
    (_, place) => ID_KEYS + ((first + place * 0x3779b1) % ID_KEY_COUNT),
  );
}

export class TillMemory {
  readonly #storage: Storage;
  readonly #unsavedCounters = new Map<number, number>();
  readonly #unsavedNames = new Map<string, number>();

  constructor(storage: Storage) {
    this.#storage = storage;
    const counters = orElse(() => storage.counters, undefined);
    if (!counters) return;
    let [lastKey, cardsKept] = [0, 0];
    counters.keep = (key, value) => {
      if (isIdKey(key)) return value >= this.horizon;
      // A compaction goes through the keys in ascending order.
      cardsKept = key <= lastKey ? 1 : cardsKept + 1;
      lastKey = key;
      const { count, capacity, revocations } = counters;
      return count < capacity * CROWDED || cardsKept + revocations.count <= capacity * SHARE_FOR_CARDS;
    };
  }

  /** The oldest record whose id is still known. A payment takes two records. */
  get horizon(): number {
    const { ledger, counters } = this.#storage;
    return Math.max(ledger.firstSeq, ledger.nextSeq - Math.floor(2 * counters.capacity * SHARE_FOR_IDS));
  }

  get saved(): boolean {
    return this.#unsavedCounters.size + this.#unsavedNames.size === 0;
  }

  /** From 1 on, no more payments may be taken until `save` has got through. */
  get lag(): number {
    return (this.#unsavedCounters.size + this.#unsavedNames.size) / MAX_UNSAVED;
  }

  counterOf(uid: number): number {
    return Math.max(this.#unsavedCounters.get(uid) ?? 0, rememberedCounter(this.#storage, "purse", uid));
  }

  /** Takes in what a record shows. Doing so twice, or late, does no harm. */
  learn(record: LedgerRecord, seq: number): void {
    if (!("till" in record) || record.type === "pulse" || record.uid === undefined) return;
    const written = "counter" in record ? record.counter : undefined;
    // A late confirmation finds the card further on than the state that it confirms.
    const counter = Math.max(written ?? -1, record.foundCounter ?? -1);
    const unsaved = this.#unsavedCounters;
    const fits = written !== undefined || unsaved.size < MAX_CARDS_SEEN || unsaved.has(record.uid);
    if (fits && counter > (unsaved.get(record.uid) ?? -1)) unsaved.set(record.uid, counter);
    const names = namesClosedBy(record);
    for (let i = 0; i < names.length; i++) this.#unsavedNames.set(names[i], seq);
  }

  /** The record that closed the latest payment of this name. Throws a StoreError rather than guess. */
  closing(name: string): (StoredRecord & Order) | undefined {
    const { counters, ledger } = this.#storage;
    const unsaved = this.#unsavedNames.get(name);
    const seqs = unsaved === undefined ? keysOf(name).map((key) => counters.get(key) ?? 0) : [unsaved];
    for (const seq of seqs.sort((a, b) => b - a)) {
      if (seq < ledger.firstSeq || seq >= ledger.nextSeq) continue;
      const record = recordAt(ledger, seq);
      if (!record) throw new StoreError("damaged", `record ${seq}, which may be this payment, is damaged`);
      if ("amount" in record && namesOf(record).includes(name)) return record;
    }
    return undefined;
  }

  /** One entry a call, so that no poll waits long. Throws `busy` while the table is being compacted. */
  save(): void {
    for (const [name, seq] of this.#unsavedNames) {
      this.#saveName(name, seq);
      return void this.#unsavedNames.delete(name);
    }
    for (const [uid, counter] of this.#unsavedCounters) {
      this.#saveCounter(uid, counter);
      return void this.#unsavedCounters.delete(uid);
    }
  }

  #saveName(name: string, seq: number): void {
    const { counters } = this.#storage;
    let place = 0;
    let oldest = Infinity;
    for (const key of keysOf(name)) {
      const held = orElse(() => counters.get(key), undefined) ?? 0;
      if (held === seq) return;
      if (held < oldest) [place, oldest] = [key, held];
      if (held === 0) break;
    }
    counters.set(place, seq);
  }

  #saveCounter(uid: number, counter: number): void {
    const { counters } = this.#storage;
    const remembered = rememberedCounter(this.#storage, "purse", uid);
    if (counter <= remembered) return;
    try {
      counters.set(uid, counterEntry("purse", counter));
    } catch (error) {
      if (!hasCode(error, "full")) throw error;
    }
  }
}

function isIdKey(key: number): boolean {
  return key >= ID_KEYS && key < ID_KEYS + ID_KEY_COUNT;
}
