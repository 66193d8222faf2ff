/** The five stores. One that cannot be mounted fails alone: the exit button must work without any. */

import type { Flash, FlashPartition, PartitionName } from "../board/board.js";
import { messageOf } from "../check.js";
import { type Steps, runAtOnce } from "../steps.js";
import { CardList, Counters, Documents, Ledger, type Store, StoreError } from "../store/index.js";
import type { RunMount } from "../store/store.js";
import { GuardedPartition } from "./guarded-partition.js";

/** In the order in which they are maintained. */
const STORES: Readonly<Record<PartitionName, new (partition: FlashPartition, run: RunMount) => Store>> = {
  ledger: Ledger,
  state: Documents,
  settings: Documents,
  counters: Counters,
  cards: CardList,
};

export const PARTITION_NAMES = Object.keys(STORES) as readonly PartitionName[];

/** Flash that has failed is left alone for this many polls, about a minute, so that taps are still served. */
const POLLS_AFTER_FAILURE = 3000;
/** Blank flash needs three slices before the ledger takes a record. */
const FIRST_SLICES = 8;
/** Enough for the records of any one tap. */
const TAP_BYTES = 1024;
/** Maintenance that took longer than this was an erase. */
export const STALL_MS = 25;
/** The pause between two erases, in which a card, a switch or a timer can be noticed. */
export const AFTER_STALL_MS = 40;

/** Gives `fallback` where the store cannot answer. */
export function orElse<T>(read: () => T, fallback: T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof StoreError) return fallback;
    throw error;
  }
}

export class Storage {
  readonly #stores: Partial<Record<PartitionName, Store>> = {};
  /** The names of settings documents that this release could not take, and uses defaults for. */
  readonly rejectedDocuments: string[] = [];
  readonly #flash: Flash;
  #mounted: Store[] = [];
  readonly #unmounted: Partial<Record<PartitionName, StoreError>> = {};
  #failure: string | undefined;
  #restingPolls = 0;

  /** Mounts the stores in `names` at once. A boot names none, and mounts each in steps. */
  constructor(flash: Flash, names = PARTITION_NAMES) {
    this.#flash = flash;
    for (const name of names) runAtOnce(this.mount(name));
  }

  *mount(name: PartitionName): Steps {
    try {
      let steps!: Steps;
      const store = new STORES[name](new GuardedPartition(this.#flash, name), (given) => (steps = given));
      yield* steps;
      // With both headers damaged no counter can be found, so start an empty table that can store new ones.
      if (store instanceof Counters) store.abandonIfLost();
      this.#stores[name] = store;
      const { cards, counters } = this.#stores as { cards?: CardList; counters?: Counters };
      if (cards) cards.revocations = counters?.revocations;
      this.#mounted = PARTITION_NAMES.flatMap((it) => this.#stores[it] ?? []);
    } catch (error) {
      this.#unmounted[name] =
        error instanceof StoreError ? error : new StoreError("damaged", messageOf(error));
    }
    yield;
  }

  // Each of these throws the StoreError that kept its store from mounting.

  get ledger(): Ledger {
    return this.#store("ledger") as Ledger;
  }

  get cards(): CardList {
    return this.#store("cards") as CardList;
  }

  get counters(): Counters {
    return this.#store("counters") as Counters;
  }

  /** What an administrator chose. An image from the desktop replaces it. */
  get settings(): Documents {
    return this.#store("settings") as Documents;
  }

  /** What the unit must remember by itself. An image leaves it alone. */
  get state(): Documents {
    return this.#store("state") as Documents;
  }

  /** What is wrong, in words. Empty if all is well. */
  get problems(): string[] {
    const problems = Object.values(this.#unmounted).map((error) => error.message);
    for (const [name, { damage }] of Object.entries(this.#stores)) {
      if (damage > 0) problems.push(`${damage} damaged ${damage > 1 ? "sectors" : "sector"} in "${name}"`);
    }
    return this.#failure === undefined ? problems : [...problems, this.#failure];
  }

  /** The next tap could not be recorded without maintenance first. */
  get urgent(): boolean {
    const ledger = this.#stores.ledger as Ledger | undefined;
    return ledger !== undefined && ledger.needsMaintenance && ledger.readyBytes < TAP_BYTES;
  }

  get needsMaintenance(): boolean {
    return this.#neediest() !== undefined;
  }

  /** Maintenance has just failed, so a store that is busy will stay so. */
  get failing(): boolean {
    return this.#restingPolls > 0;
  }

  /** Keeps the last failure for `problems`. */
  noteFailure(error: StoreError): void {
    if (error.code === "damaged") this.#failure = error.message;
  }

  /** Does one slice of maintenance, with at most one erase. */
  maintain(): void {
    if (this.#restingPolls > 0) return void this.#restingPolls--;
    try {
      this.#neediest()?.maintain();
    } catch (error) {
      if (!(error instanceof StoreError)) throw error;
      this.noteFailure(error);
      this.#restingPolls = POLLS_AFTER_FAILURE;
    }
  }

  *prepareLedger(): Steps {
    for (let slice = 0; slice < FIRST_SLICES && this.urgent; slice++) yield this.maintain();
  }

  #neediest(): Store | undefined {
    for (let i = 0; i < this.#mounted.length; i++) {
      if (this.#mounted[i].needsMaintenance) return this.#mounted[i];
    }
    return undefined;
  }

  #store(name: PartitionName): Store {
    const store = this.#stores[name];
    if (store) return store;
    throw this.#unmounted[name];
  }
}
