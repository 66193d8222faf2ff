import type { FlashPartition } from "../board/board.js";
import { checkBoolean, checkInteger } from "../check.js";
import { type Card, MAX_NAME_BYTES, NEW_CARD } from "../model/cards.js";
import type { Handled } from "../model/handled.js";
import { runAtOnce } from "../steps.js";
import { decodeUtf8, encodeUtf8 } from "../utf8.js";
import { getUint, magicOf, MAX_UINT32, setUint } from "./encoding.js";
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

const SCHEDULE_AT = 1;
const FROM_DAY_AT = 2;
const UNTIL_DAY_AT = 4;
const NAME_AT = 6;

const ENABLED = 0x01;
const UNBOUND = 0x02;
const HAS_FROM_DAY = 0x04;
const HAS_UNTIL_DAY = 0x08;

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

type Encoded = Handled<Card, "uid" | "name" | "enabled" | "unbound" | "schedule" | "fromDay" | "untilDay">;

/** Only the name affects the size, so that any other change fits a full list. */
function encodeCard({ name, enabled, unbound, schedule, fromDay, untilDay }: Encoded): Uint8Array {
  const text = typeof name === "string" && name.length <= MAX_NAME_BYTES ? encodeUtf8(name) : undefined;
  if (!text || text.length > MAX_NAME_BYTES) {
    throw new RangeError(`name must be text of at most ${MAX_NAME_BYTES} bytes in UTF-8`);
  }
  const value = new Uint8Array(NAME_AT + text.length);
  if (checkBoolean("enabled", enabled)) value[0] |= ENABLED;
  if (checkBoolean("unbound", unbound)) value[0] |= UNBOUND;
  value[SCHEDULE_AT] = checkInteger("schedule", schedule, 0, 255);
  if (fromDay !== undefined) {
    value[0] |= HAS_FROM_DAY;
    setUint(value, FROM_DAY_AT, 2, checkInteger("fromDay", fromDay, 0, 0xffff));
  }
  if (untilDay !== undefined) {
    value[0] |= HAS_UNTIL_DAY;
    setUint(value, UNTIL_DAY_AT, 2, checkInteger("untilDay", untilDay, 0, 0xffff));
  }
  value.set(text, NAME_AT);
  return value;
}

function decodeCard(uid: number, value: Uint8Array): Card {
  const flags = value[0];
  return {
    uid,
    name: decodeUtf8(value.subarray(NAME_AT)),
    enabled: (flags & ENABLED) !== 0,
    unbound: (flags & UNBOUND) !== 0,
    schedule: value[SCHEDULE_AT],
    fromDay: flags & HAS_FROM_DAY ? getUint(value, FROM_DAY_AT, 2) : undefined,
    untilDay: flags & HAS_UNTIL_DAY ? getUint(value, UNTIL_DAY_AT, 2) : undefined,
  };
}

/** The cards of a site by UID. Damage can lose a card, but never brings back an earlier state of it. */
export class CardList implements Store {
  /** Rises whenever the list may have changed since it was mounted. */
  revision = 0;
  /** These overrule the list. Undefined if their table cannot be mounted. */
  revocations: Revocations | undefined;
  readonly #table: Table;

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
    const value = this.#table.get(checkUid(uid));
    return value && decodeCard(uid, value);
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
