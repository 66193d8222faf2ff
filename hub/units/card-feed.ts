/** Works out each unit's card list as the members change, and knows which unit has yet to hear of what. */

import { isSameCard } from "../../desk/lists/card.js";
import type { ListedCard } from "../../desk/lists/index.js";
import { messageOf } from "../../src/check.js";
import { reviewService } from "../backup/review.js";
import type { Hub } from "../hub.js";
import type { Bars } from "./bars.js";
import type { Contact } from "./contact.js";
import type { Unit } from "./register.js";
import type { Suppliers } from "./supplies.js";

const ALL_CARDS = "*";
/** Beyond this many, it is quicker to ask for a whole list. */
const MAX_NAMED_UIDS = 1000;
const MAX_SENT_FIRST = 64;
/** The console gets its turn after so long. */
const TURN_MS = 20;
const RETRY_AFTER_MS = 5000;

interface Feed {
  cards: readonly ListedCard[] | undefined;
  /** What has changed since `cards` were worked out. */
  stale: Set<string>;
  isWhollyStale: boolean;
  /** The last change that `cards` hold. */
  change: number;
  /** The last change that the unit is known to have. */
  heard: number | null;
  saved: number | null;
  /** Whether it has been in step since the hub started, so that its link knows what it lacks. */
  isTracked: boolean;
  /** A link is first given cards once its unit is there, or it would resend all that an image has brought since. */
  isGiven: boolean;
}

export class CardFeed {
  readonly #hub: Hub;
  readonly #suppliers: Suppliers;
  readonly #bars: Bars;
  readonly #feeds = new Map<Contact, Feed>();
  /** Most units list a card alike, so they share one object for it. */
  readonly #shared = new Map<string, ListedCard[]>();
  #timer: NodeJS.Timeout | undefined;

  constructor(hub: Hub, suppliers: Suppliers, bars: Bars) {
    this.#hub = hub;
    this.#suppliers = suppliers;
    this.#bars = bars;
  }

  add(contact: Contact): void {
    const heard =
      this.#hub.db.value<number>("SELECT heard_change FROM units WHERE id = ?", contact.unit.id) ?? null;
    const known = { heard, saved: heard, isTracked: false, isGiven: false };
    this.#feeds.set(contact, {
      cards: undefined,
      stale: new Set(),
      isWhollyStale: true,
      change: 0,
      ...known,
    });
    this.wake();
  }

  remove(contact: Contact): void {
    this.#feeds.delete(contact);
  }

  /** Undefined while nothing supplies cards. */
  cardsFor(unit: Unit, uids?: string[]): ListedCard[] | undefined {
    const cards = this.#suppliers.cards?.(unit, uids);
    return cards && this.#bars.layOver(unit.id, cards, uids);
  }

  /** The unit's list as it stands, and the number of the last change in it. Undefined while it is worked out. */
  listOf(contact: Contact): { cards: readonly ListedCard[]; change: number } | undefined {
    const feed = this.#feeds.get(contact);
    return feed?.cards && !isStale(feed) ? { cards: feed.cards, change: feed.change } : undefined;
  }

  changed(uids?: readonly string[]): void {
    const { db } = this.#hub;
    const named = uids && uids.length <= MAX_NAMED_UIDS ? uids : undefined;
    db.transaction(() => {
      for (const uid of named ?? [ALL_CARDS]) db.run("REPLACE INTO card_changes (uid) VALUES (?)", uid);
    });
    for (const feed of this.#feeds.values()) {
      for (const uid of named ?? []) feed.stale.add(uid);
      feed.isWhollyStale ||= !named || feed.stale.size > MAX_NAMED_UIDS;
    }
    this.wake();
  }

  /** Works every list out anew. */
  refresh(): void {
    for (const feed of this.#feeds.values()) feed.isWhollyStale = true;
    this.wake();
  }

  wake(afterMs = 0): void {
    this.#timer ??= setTimeout(() => this.#work(), afterMs);
  }

  /** Without `uid`, whether the unit has its whole list, and the hours that go with it. */
  hasHeard(contact: Contact, uid?: string): boolean {
    const feed = this.#feeds.get(contact);
    if (!feed || !this.#suppliers.cards) return true;
    const hasLastChange = (): boolean => feed.heard !== null && this.#lastChange(uid) <= feed.heard;
    if (uid === undefined && contact.signs && contact.upkeep.isDue("calendar") && !hasLastChange())
      return false;
    const { cards } = contact.link;
    const isFresh = !feed.isWhollyStale && (uid === undefined ? feed.stale.size === 0 : !feed.stale.has(uid));
    if (contact.signs && isFresh && cards.inStep) return true;
    if (contact.signs && feed.isTracked) {
      // A unit that is being compared may lack anything. One that is out of step with nothing waiting is about to be.
      if (!cards.isCompared || uid === undefined || !isFresh) return false;
      const { waiting } = cards;
      return !waiting.has(uid) && (waiting.size > 0 || !contact.online);
    }
    if (contact.signs && contact.online) return false;
    return hasLastChange() || (uid !== undefined && contact.old.revoked.has(uid));
  }

  /** The latest changes that the unit has yet to hear of, and that keep a card out. */
  unheardRevocations(contact: Contact): string[] {
    const feed = this.#feeds.get(contact);
    const uids = feed ? this.#changedWhileAway(feed) : [];
    const cards = uids.length > 0 ? this.cardsFor(contact.unit, uids) : undefined;
    // A till serves a card that it does not list.
    const isServed = (uid: string): boolean =>
      cards?.find((it) => it.uid === uid)?.enabled ?? contact.unit.kind === "till";
    return cards ? uids.filter((uid) => !isServed(uid)) : [];
  }

  /** For a unit that takes whole lists from the broker. */
  confirm(contact: Contact, change: number): void {
    const feed = this.#feeds.get(contact);
    if (feed) feed.heard = change;
  }

  /** Stores how far each unit has heard. Call it often. */
  save(): void {
    const { db } = this.#hub;
    for (const [{ link, unit, upkeep }, feed] of this.#feeds) {
      const isInStep = link.cards.inStep && !isStale(feed);
      if (isInStep && !upkeep.isDue("calendar")) feed.heard = feed.change;
      if (feed.heard !== feed.saved || (isInStep && !feed.isTracked)) {
        const sql = "UPDATE units SET heard_change = ?, list_checkpoint = ? WHERE id = ?";
        db.run(sql, feed.heard, link.cards.checkpoint, unit.id);
        db.afterCommit(() => (feed.saved = feed.heard));
      }
      feed.isTracked ||= isInStep;
    }
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#feeds.clear();
  }

  #lastChange(uid?: string): number {
    const { db } = this.#hub;
    if (uid === undefined) return db.value<number>("SELECT max(number) FROM card_changes") ?? 0;
    return db.value<number>("SELECT max(number) FROM card_changes WHERE uid IN (?, ?)", uid, ALL_CARDS) ?? 0;
  }

  #work(): void {
    this.#timer = undefined;
    if (!this.#suppliers.cards) return;
    const endAt = performance.now() + TURN_MS;
    // Single cards go before whole lists, and units that can hear before those that cannot.
    const rank = ([contact, feed]: [Contact, Feed]): number =>
      Number(feed.isWhollyStale) + 2 * Number(!contact.online);
    const isDue = ([{ link }, feed]: [Contact, Feed]): boolean =>
      isStale(feed) || (link.online && !feed.isGiven);
    const due = [...this.#feeds].filter(isDue).sort((a, b) => rank(a) - rank(b));
    let hasFailed = false;
    for (const [contact, feed] of due) {
      try {
        this.#update(contact, feed);
      } catch (error) {
        hasFailed = true;
        this.#hub.log(`Cannot work out the cards of ${contact.unit.name}: ${messageOf(error)}`);
      }
      if (performance.now() >= endAt && !hasFailed) return this.wake();
    }
    this.#shared.clear();
    if (hasFailed) this.wake(RETRY_AFTER_MS);
  }

  #update(contact: Contact, feed: Feed): void {
    const { stale, isWhollyStale } = feed;
    const uids = isWhollyStale ? undefined : [...stale];
    const given = (isStale(feed) && this.cardsFor(contact.unit, uids)) || [];
    const kept = isWhollyStale ? [] : (feed.cards?.filter(({ uid }) => !stale.has(uid)) ?? []);
    const cards = kept.concat(given.map((card) => this.#share(card)));
    if (feed.isGiven || contact.link.online) {
      contact.link.setCards(cards, feed.isGiven ? [] : this.#changedWhileAway(feed));
      feed.isGiven = true;
    }
    Object.assign(feed, { cards, stale: new Set(), isWhollyStale: false, change: this.#lastChange() });
  }

  #changedWhileAway({ heard }: Feed): string[] {
    // After a restore these are all that a unit is sent, so then one that has heard nothing yet gets them too.
    if (heard === null && !this.#hub.service(reviewService).isPending) return [];
    const sql = `SELECT uid FROM card_changes WHERE number > ? AND uid != ? ORDER BY number DESC LIMIT ${MAX_SENT_FIRST}`;
    return this.#hub.db.all<{ uid: string }>(sql, heard ?? 0, ALL_CARDS).map(({ uid }) => uid);
  }

  #share(card: ListedCard): ListedCard {
    const versions = this.#shared.get(card.uid);
    const same = versions?.find((it) => isSameCard(it, card));
    if (!versions) this.#shared.set(card.uid, [card]);
    else if (!same) versions.push(card);
    return same ?? card;
  }
}

function isStale({ stale, isWhollyStale }: Feed): boolean {
  return isWhollyStale || stale.size > 0;
}
