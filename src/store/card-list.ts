import type { FlashPartition } from "../board/board.js";
import { checkInteger } from "../check.js";
import { type Card, NEW_CARD } from "../model/cards.js";
import { runAtOnce } from "../steps.js";
import { NAME_AT, decodeCard, encodeCard } from "./card-codec.js";
import { magicOf, MAX_UINT32 } from "./encoding.js";
import type { Revocations } from "./revocations.js";
import type { RunMount, Store } from "./store.js";
import type { TableShape } from "./table-geometry.js";
import { Table } from "./table.js";

/** `add` and `commit` may throw `busy`: maintain the list and repeat the call. */
export interface CardListReplacement {
  /** In strictly ascending order of UID. */
  add(card: Card): void;
  commit(): void;
  /** Does nothing once the replacement has ended. */
  abort(): void;
}

const SHAPE: TableShape = {
  magic: magicOf("WkCa"),
  label: "card list",
  heapBytesPerEntry: NAME_AT + 32,
  journalSlotBytes: 128,
  bankSectorsPerJournalSector: 17,
  maxJournalSectors: 8,
};

function checkUid(uid: number): number {
  return checkInteger("uid", uid, 0, MAX_UINT32);
}

/** The cards of a site by UID. Damage can lose a card, but never brings back an earlier state of it. */
export class CardList implements Store {
  /** Rises whenever the list may have changed since it was mounted. */
  revision = 0;
  /** These overrule the list. Undefined if their table cannot be mounted. */
  revocations: Revocations | undefined;
  readonly #table: Table;
  #ahead: { uid: number; revision: number; card: Card | undefined } | undefined;

  constructor(partition: FlashPartition, run: RunMount = runAtOnce) {
    this.#table = new Table(partition, SHAPE, run);
  }

  get count(): number {
    return this.#table.count;
  }

  /** Reached if names average 32 bytes or less. */
  get capacity(): number {
    return this.#table.capacity;
  }

  /** Both headers are damaged, so no card can be read until the list is replaced. */
  get lost(): boolean {
    return this.#table.lost;
  }

  /** While this is true, `put`, `remove` and `replace` throw. */
  get replacing(): boolean {
    return this.#table.replacing;
  }

  /** A card that was revoked at this unit is found as disabled, even if the list lacks it. */
  find(uid: number): Card | undefined {
    const card = this.listed(uid);
    return this.revocations?.has(uid) ? { ...NEW_CARD, ...card, uid, enabled: false } : card;
  }

  /** The list's own entry, which a revocation may overrule. */
  listed(uid: number): Card | undefined {
    const ahead = this.#ahead;
    this.#ahead = undefined;
    if (ahead?.uid === uid && ahead.revision === this.revision) return ahead.card;
    const value = this.#table.get(checkUid(uid));
    return value && decodeCard(uid, value);
  }

  /** Quick for listed UIDs in ascending order. It may also be true of a card that has lately been removed. */
  mayList(uid: number): boolean {
    return this.#table.seemsToHold(uid) || this.listed(uid) !== undefined;
  }

  /** Does the reading now for a look-up of this UID, if that is the next one and the list is unchanged by then. */
  lookAhead(uid: number): void {
    this.#ahead = { uid, revision: this.revision, card: this.listed(uid) };
  }

  put(card: Card): void {
    this.revision++;
    this.#table.put(checkUid(card.uid), encodeCard(card));
  }

  /** False if the card was not listed. */
  remove(uid: number): boolean {
    this.revision++;
    return this.#table.remove(checkUid(uid));
  }

  /** In ascending order of UID. Damaged entries are left out, and count in `damage`. */
  *list(afterUid?: number): Generator<Card> {
    const entries = this.#table.entries(afterUid === undefined ? -1 : checkUid(afterUid));
    for (const { key, value } of entries) {
      const card = decodeCard(key, value);
      if (this.revocations?.has(key)) card.enabled = false;
      yield card;
    }
  }

  /** The list in the compact form, without the revocations. Gives whether it came to its end. */
  frames(): Generator<Uint8Array, boolean> {
    return this.#table.frames();
  }

  /** Begins a new list. The old one serves until the commit. */
  replace(): CardListReplacement {
    const { add, commit, abort } = this.#table.replace();
    let lastUid = -1;
    return {
      add(card) {
        if (checkUid(card.uid) <= lastUid)
          throw new RangeError("cards must come in ascending order of UID, each once");
        add(card.uid, encodeCard(card));
        lastUid = card.uid;
      },
      commit: () => {
        this.revision++;
        commit();
      },
      abort,
    };
  }

  get needsMaintenance(): boolean {
    return this.#table.needsMaintenance;
  }

  maintain(): void {
    this.#table.maintain();
  }

  get damage(): number {
    return this.#table.damage;
  }
}
