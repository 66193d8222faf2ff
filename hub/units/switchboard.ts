/** Ties the broker to a contact for each unit, and gives everything that waits its turn. */

import type { Acknowledgement } from "../../desk/mqtt/collector.js";
import type { Presence } from "../../desk/mqtt/unit-directory.js";
import { aes } from "../../offline/aes.js";
import { unitKeys } from "../../offline/keys.js";
import { messageOf } from "../../src/check.js";
import { Signer } from "../../src/net/mqtt/signer.js";
import { isUnitName, unitTopic } from "../../src/net/mqtt/topics.js";
import { reviewService } from "../backup/review.js";
import { type BrokerUsers, nameOnBroker, openBroker, topicPrefix } from "../broker/broker.js";
import type { BrokerConnection } from "../broker/connection.js";
import type { Hub } from "../hub.js";
import { lastSeqHeld } from "../records/held-ledger.js";
import { Intake } from "../records/intake.js";
import { recordsService } from "../records/records.js";
import type { Bars } from "./bars.js";
import type { CardFeed } from "./card-feed.js";
import { Contact } from "./contact.js";
import type { Lockdowns } from "./lockdowns.js";
import type { Unit } from "./register.js";
import type { Suppliers } from "./supplies.js";
import { WholeLists } from "./whole-lists.js";

const REVIEW_EVERY_MS = 250;
const MAX_STRANGERS = 20;

export class Switchboard {
  readonly intake: Intake;
  /** Names that are online at the broker, and are no unit of the site. */
  readonly strangers = new Set<string>();
  broker!: BrokerConnection;
  readonly #hub: Hub;
  readonly #prefix: string;
  readonly #suppliers: Suppliers;
  readonly #feed: CardFeed;
  readonly #bars: Bars;
  readonly #lockdowns: Lockdowns;
  readonly #wholeLists: WholeLists;
  /** By the unit's name in site.json, and by its name in topics. */
  readonly #contacts = new Map<string, Contact>();
  readonly #byTopic = new Map<string, Contact>();
  #timer: NodeJS.Timeout | undefined;
  #lastFault: string | undefined;

  constructor(hub: Hub, suppliers: Suppliers, feed: CardFeed, bars: Bars, lockdowns: Lockdowns) {
    this.#hub = hub;
    this.#prefix = topicPrefix(hub);
    this.#suppliers = suppliers;
    this.#feed = feed;
    this.#bars = bars;
    this.#lockdowns = lockdowns;
    this.#wholeLists = new WholeLists(hub, feed, suppliers, (topic, text) =>
      this.broker.publish(topic, text, { retain: true }),
    );
    this.intake = new Intake(hub.service(recordsService), {
      broker: {
        unitTopic: (name, kind) => unitTopic(this.#prefix, nameOnBroker(name), kind),
        send: (topic, text) => this.broker.publish(topic, text),
      },
      signer: new Signer(aes, unitKeys(hub.site.siteKey, ["purse"]), "acknowledge"),
      acknowledgeAsHub: (name, acknowledgement) => this.#acknowledge(name, acknowledgement),
      onWarning: (text) => {
        hub.log(text);
        this.#contacts.get(text.split(/[ :]/)[0])?.note(text);
      },
    });
  }

  get contacts(): Contact[] {
    return [...this.#contacts.values()];
  }

  contactOf({ name }: Unit): Contact | undefined {
    return this.#contacts.get(name);
  }

  async open(users: Pick<BrokerUsers<Unit>, "admitted" | "known" | "onLaterGeneration">): Promise<void> {
    this.broker = await openBroker(this.#hub, {
      ...users,
      onMessage: (topic, payload) => this.#guarded(() => this.#take(topic, payload)),
      onUp: () => this.#wholeLists.forget(),
      onDown: () => this.#contacts.forEach((it) => it.take("availability", Buffer.from("offline"))),
    });
    this.#hub.service(reviewService).onDone(() => this.#hold());
    this.#timer = setInterval(() => this.#review(), REVIEW_EVERY_MS);
  }

  /** Keeps a contact for each of these units, and for no other. Returns whether any came or went. */
  serve(units: readonly Unit[]): boolean {
    const wanted = new Map(units.map((unit) => [unit.name, unit]));
    const gone = this.contacts.filter(({ unit }) => wanted.get(unit.name)?.generation !== unit.generation);
    const come = units.filter(
      ({ name, generation }) => this.#contacts.get(name)?.unit.generation !== generation,
    );
    for (const contact of gone) this.#drop(contact);
    for (const contact of this.contacts) {
      const unit = wanted.get(contact.unit.name) as Unit;
      if (JSON.stringify(unit.settings) !== JSON.stringify(contact.unit.settings))
        contact.upkeep.redo("calendar", "settings", "health");
      contact.unit = unit;
    }
    for (const unit of come) this.#add(unit);
    this.#hold();
    return gone.length + come.length > 0;
  }

  /** Returns the online units whose records the hub does not all hold and has not all acknowledged. */
  reviewRecords(): string[] {
    const presence = ({ online, signs, state }: Contact): Presence =>
      // Records come signed only once the hub has claimed the unit, and only its signed word says so.
      ({ online: online && (!signs || state?.hub === true), state: { ...state, hub: signs } }) as Presence;
    return this.intake.review(this.contacts.map((it) => [it.unit.name, presence(it)]));
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    this.intake.flush();
    this.#guarded(() => this.#save(true));
    for (const contact of this.contacts) this.#drop(contact);
    await this.broker?.close();
  }

  #add(unit: Unit): void {
    const { name } = unit;
    const contact: Contact = new Contact(this.#hub, unit, this.#suppliers, {
      // A link may greet its unit while the broker is still being opened. It greets again.
      publish: (kind, text) => this.broker?.publish(unitTopic(this.#prefix, nameOnBroker(name), kind), text),
      onRecord: (message) => this.intake.take(name, message),
      onConnected: () => {
        this.intake.startOver(name);
        this.#feed.wake();
      },
      onBarred: (uids, isFirst) => this.#takeBarred(contact, uids, isFirst),
    });
    this.#contacts.set(name, contact);
    this.#byTopic.set(contact.topicName, contact);
    this.strangers.delete(contact.topicName);
    this.#feed.add(contact);
  }

  /** A door that should be in lockdown gets no cards or hours until it says that it is. */
  #hold(): void {
    const [{ isPending }, standing] = [this.#hub.service(reviewService), this.#lockdowns.standing()];
    for (const contact of this.#contacts.values()) contact.hold(isPending, standing.has(contact.unit.id));
  }

  /** A board that was flashed anew or restored from a copy comes back without its revocations. */
  #takeBarred(contact: Contact, uids: readonly string[], isFirst: boolean): boolean {
    const { db } = this.#hub;
    const { unit, state } = contact;
    const forgotten = isFirst ? this.#bars.forgotten(unit.id, uids) : [];
    if (forgotten.length > 0) {
      // A record that is still on its way may show that somebody has ended them.
      if (state?.ledger && lastSeqHeld(db, unit.id, state.ledger.id) < state.ledger.lastSeq) return false;
      this.#bars.keep(unit.id, forgotten);
      this.#feed.changed(forgotten);
      db.afterCommit(() =>
        contact.note("It had forgotten cards that were revoked at it. They stay revoked."),
      );
    }
    this.#bars.report(unit.id, uids);
    return true;
  }

  #drop(contact: Contact): void {
    this.#contacts.delete(contact.unit.name);
    this.#byTopic.delete(contact.topicName);
    this.#feed.remove(contact);
    contact.close();
  }

  #take(topic: string, payload: Buffer): void {
    const [name, kind] = topic.slice(`${this.#prefix}/units/`.length).split("/");
    const contact = this.#byTopic.get(name);
    if (contact) contact.take(kind, payload);
    else if (kind !== "availability" || !isUnitName(name)) return;
    else if (payload.toString() !== "online") this.strangers.delete(name);
    else if (this.strangers.size < MAX_STRANGERS) this.strangers.add(name);
  }

  #acknowledge(name: string, { ledger, ...acknowledgement }: Acknowledgement): void {
    const link = this.#contacts.get(name)?.link;
    // The collector sees from the unit's state whether it was taken, and repeats it if not.
    if (link?.state?.ledger?.id === ledger)
      link.call("acknowledgeExport", acknowledgement, "hub", () => undefined);
  }

  #review(): void {
    // Reading the site is what notices an edit of its settings file.
    this.#guarded(() => this.#hub.site);
    this.#guarded(() => this.reviewRecords());
    this.#guarded(() => this.#lockdowns.review(this.contacts));
    this.#guarded(() => this.#hold());
    for (const { upkeep } of this.#contacts.values()) upkeep.review();
    if (this.#hub.service(reviewService).isPending)
      this.#guarded(() => this.#wholeLists.reviewWhileHeld(this.contacts));
    else if (!this.broker.fault) this.#guarded(() => this.#wholeLists.review(this.contacts));
    this.#guarded(() => this.#save(false));
  }

  #save(closing: boolean): void {
    this.#hub.db.transaction(() => {
      for (const contact of this.#contacts.values()) contact.save(closing);
      this.#feed.save();
    });
  }

  /** A full disk, or one unit's odd message, must not stop the hub. */
  #guarded(work: () => unknown): void {
    try {
      work();
    } catch (error) {
      const fault = messageOf(error);
      if (fault !== this.#lastFault) this.#hub.log(`While serving the units: ${fault}`);
      this.#lastFault = fault;
    }
  }
}
