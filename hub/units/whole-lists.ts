/** Retained lists, as `wicket list publish` leaves them, for the units that have no key of their own. */

import { createHash } from "node:crypto";
import { isSameCard, sortedByUid } from "../../desk/lists/card.js";
import type { ListedCard } from "../../desk/lists/index.js";
import { signList } from "../../desk/mqtt/signed-list.js";
import { aes } from "../../offline/aes.js";
import { unitKeys } from "../../offline/keys.js";
import { Signer } from "../../src/net/mqtt/signer.js";
import { listTopic } from "../../src/net/mqtt/topics.js";
import { topicPrefix } from "../broker/broker.js";
import type { Hub } from "../hub.js";
import { setting } from "../settings.js";
import type { CardFeed } from "./card-feed.js";
import type { Contact } from "./contact.js";
import type { Unit } from "./register.js";
import type { Suppliers } from "./supplies.js";

/** A unit that has a key of its own shows it well within this time. */
const SIGNS_WITHIN_MS = 10_000;
/** Another publisher's list stands for so long, so that `wicket list publish --wait` can end. */
const PUT_BACK_AFTER_MS = 30_000;
const SHARED = "";
/** The name of a card that is kept out only until its board has the hub's hours. */
export const WITHHELD = "(waits for new hours)";

interface Publication {
  version: number;
  digest: string;
  parts: number;
}

/** By the unit whose own list it is. The same cards keep their version, which spares the units a new list. */
const PUBLISHED = setting<Record<string, Publication>>("publishedLists", {});

/** One list for several units admits only whom each of its doors would, and bars whom any unit would. */
export function commonList(doors: (readonly ListedCard[])[], tills: (readonly ListedCard[])[]): ListedCard[] {
  const [first = [], ...others] = doors.length > 0 ? doors : tills;
  const lookups = others.map((cards) => new Map(cards.map((card) => [card.uid, card])));
  const isEverywhere = (card: ListedCard): boolean =>
    lookups.every((cards) => cards.has(card.uid) && isSameCard(card, cards.get(card.uid) as ListedCard));
  const common = new Map(first.filter(isEverywhere).map((card) => [card.uid, card]));
  for (const card of [...doors, ...tills].flat())
    if (!card.enabled) common.set(card.uid, { uid: card.uid, name: "", enabled: false });
  return [...common.values()];
}

export class WholeLists {
  readonly #hub: Hub;
  readonly #feed: CardFeed;
  readonly #suppliers: Suppliers;
  readonly #retain: (topic: string, text: string) => void;
  /** What each list on the broker was made from. */
  readonly #onBroker = new Map<string, { sources: string; version: number; overtakenAt?: number }>();

  constructor(hub: Hub, feed: CardFeed, suppliers: Suppliers, retain: (topic: string, text: string) => void) {
    this.#hub = hub;
    this.#feed = feed;
    this.#suppliers = suppliers;
    this.#retain = retain;
  }

  /** Call it when the broker may have forgotten what was retained. */
  forget(): void {
    this.#onBroker.clear();
  }

  /** After a restore no list goes out, as it would lack the cards lost since. New revocations go one by one. */
  reviewWhileHeld(contacts: Contact[]): void {
    for (const contact of contacts.filter(({ signs, online }) => online && !signs)) {
      const uids = this.#feed.unheardRevocations(contact);
      for (const uid of contact.old.revoked) if (!uids.includes(uid)) contact.old.revoked.delete(uid);
      contact.old.revoke(uids);
    }
    // The units' lists then differ from what was published, so the next needs a new version even if it is the same.
    const published = Object.entries(this.#hub.settings.get(PUBLISHED));
    if (published.some(([, { digest }]) => digest))
      this.#hub.settings.set(
        PUBLISHED,
        Object.fromEntries(published.map(([name, it]) => [name, { ...it, digest: "" }])),
      );
  }

  review(contacts: Contact[]): void {
    const unsigned = contacts.filter(({ signs }) => !signs);
    for (const { old } of unsigned) old.revoked.clear();
    const readsOwn = ({ state }: Contact): boolean => state?.list?.own !== undefined;
    const isDue = (it: Contact): boolean => it.online && performance.now() - it.onlineSince > SIGNS_WITHIN_MS;
    const lists = new Map(unsigned.filter(readsOwn).map((it) => [it.topicName, [it]]));
    // A door that has never been heard may be reading the shared list too.
    const sharing = unsigned.filter((it) => !readsOwn(it));
    if (sharing.some(({ state }) => state?.list)) lists.set(SHARED, sharing);
    for (const [name, readers] of lists)
      if (name === SHARED || this.#onBroker.has(name) || isDue(readers[0])) this.#keep(name, readers);
    // A list that nobody reads any more still holds people's names.
    for (const name of Object.keys(this.#hub.settings.get(PUBLISHED)))
      if (!lists.has(name)) this.#withdraw(name);
  }

  #keep(name: string, readers: Contact[]): void {
    const lists = readers.map((it) => this.#feed.listOf(it));
    if (!lists.every((it) => it !== undefined)) return;
    const unsafe = readers.flatMap(({ state, old, unit }) =>
      state ? [...old.unsafeSchedules, ...this.#lacking(unit)] : [],
    );
    const sources = JSON.stringify([
      unsafe,
      readers.map(({ unit }, index) => [unit.id, lists[index].change]),
    ]);
    const newest = Math.max(...readers.map(({ state }) => state?.list?.version ?? 0));
    let held = this.#onBroker.get(name);
    if (held && newest > held.version) held.overtakenAt ??= performance.now();
    if (held?.sources !== sources || performance.now() - (held.overtakenAt ?? Infinity) > PUT_BACK_AFTER_MS) {
      const cardsOf = (kind: string): (readonly ListedCard[])[] =>
        lists.filter((_, index) => readers[index].unit.kind === kind).map(({ cards }) => cards);
      const cards = commonList(cardsOf("door"), cardsOf("till")).map((card) =>
        card.schedule && unsafe.includes(card.schedule)
          ? { uid: card.uid, name: WITHHELD, enabled: false }
          : card,
      );
      const version = this.#publish(name, sortedByUid(cards), newest);
      this.#onBroker.set(name, (held = { sources, version }));
    }
    for (const [index, reader] of readers.entries())
      if (reader.state?.list?.version === held.version) this.#feed.confirm(reader, lists[index].change);
  }

  /** At a site with more schedules than a unit holds, a door's cards may name one that a till is not given. */
  #lacking(unit: Unit): string[] {
    const [all, own] = [undefined, unit].map((it) =>
      this.#suppliers.calendar(it).schedules.map(({ name }) => name),
    );
    return all.filter((name) => !own.includes(name));
  }

  #publish(name: string, cards: ListedCard[], newestAtUnits: number): number {
    const { settings, site } = this.#hub;
    const before: Publication | undefined = new Map(Object.entries(settings.get(PUBLISHED))).get(name);
    const digest = createHash("sha256").update(JSON.stringify(cards)).digest("hex");
    const isSame = before?.digest === digest && before.version >= newestAtUnits;
    const version = isSame
      ? before.version
      : Math.max(Date.now(), newestAtUnits + 1, (before?.version ?? 0) + 1);
    if (isSame && this.#onBroker.has(name)) return version;
    const signer = new Signer(aes, unitKeys(site.siteKey, ["list"]), "list", name || undefined);
    const { head, parts } = signList(signer, version, cards);
    settings.set(PUBLISHED, { ...settings.get(PUBLISHED), [name]: { version, digest, parts: parts.length } });
    for (let part = 0; part < Math.max(parts.length, before?.parts ?? 0); part++)
      this.#put(name, part, parts[part] ?? "");
    this.#put(name, "head", head);
    return version;
  }

  #withdraw(name: string): void {
    const { [name]: gone, ...rest } = this.#hub.settings.get(PUBLISHED);
    this.#put(name, "head", "");
    for (let part = 0; part < gone.parts; part++) this.#put(name, part, "");
    this.#hub.settings.set(PUBLISHED, rest);
    this.#onBroker.delete(name);
  }

  #put(name: string, part: number | "head", text: string): void {
    this.#retain(listTopic(topicPrefix(this.#hub), part, name || undefined), text);
  }
}
