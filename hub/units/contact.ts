/** The hub's contact with one board. Once a board has signed anything, nothing unsigned is believed of it. */

import { objectIn } from "../../desk/files/json.js";
import { UnitLink } from "../../desk/fleet/index.js";
import { MAX_RECORD_BYTES } from "../../desk/mqtt/collector.js";
import { MAX_MESSAGE_BYTES } from "../../desk/mqtt/unit-directory.js";
import { ownKey } from "../../offline/keys.js";
import type { Fields } from "../../src/core/events.js";
import type { UnitTopic } from "../../src/net/mqtt/topics.js";
import type { OperationName } from "../../src/operation-table.js";
import { nameOnBroker } from "../broker/broker.js";
import type { Hub } from "../hub.js";
import { OldBoard } from "./old-board.js";
import type { Unit } from "./register.js";
import { type ReportedState, reportedState } from "./reported-state.js";
import type { Suppliers } from "./supplies.js";
import { TicketCommands } from "./ticket-commands.js";
import { CHORES, type Chore, type Line, Upkeep } from "./upkeep.js";

const MAX_NOTES = 5;
/** Release 0.1 has no products. */
const OLD_CHORES = CHORES.filter((it) => it !== "products");
const CLAIM_PAUSE_MS = 5000;
/** Each save is a write to the disk, which may be an SD card. */
const SAVE_CONTACT_EVERY_S = 600;

export interface ContactEvents {
  publish(kind: UnitTopic, text: string): void;
  onRecord(message: Fields): void;
  onConnected(): void;
  /** `isFirst` on this connection. Gives false to be told again later. */
  onBarred(uids: readonly string[], isFirst: boolean): boolean;
}

interface Remembered {
  signs: number;
  last_contact: number | null;
  last_state: string | null;
  list_checkpoint: string | null;
}

export class Contact {
  unit: Unit;
  readonly topicName: string;
  readonly link: UnitLink;
  readonly upkeep: Upkeep;
  /** Counts only while the board has not signed. */
  readonly old: OldBoard;
  /** The last that was heard, also before the hub's restart. */
  state: ReportedState | undefined;
  signs: boolean;
  /** When it last came online, by `performance.now()`. */
  onlineSince = 0;
  /** What the hub has had to put right, newest first. */
  readonly notes: { at: number; text: string }[] = [];
  readonly #hub: Hub;
  readonly #events: ContactEvents;
  readonly #commands: TicketCommands;
  #lastContact: number | null;
  #saved: { at: number | null; summary: string };
  #available = false;
  #heardUnsigned = false;
  #wasOnline = false;
  #claiming = false;
  #isClosed = false;
  #signedState: unknown;
  #barred: readonly string[];
  #hasReportedBars = false;
  #holds = { inReview: false, needsLockdown: false };

  constructor(hub: Hub, unit: Unit, suppliers: Suppliers, events: ContactEvents) {
    const row = hub.db.get<Remembered>("SELECT * FROM units WHERE id = ?", unit.id) as Remembered;
    this.unit = unit;
    this.topicName = nameOnBroker(unit.name);
    this.#hub = hub;
    this.#events = events;
    this.signs = row.signs === 1;
    this.state = reportedState(JSON.parse(row.last_state ?? "null"));
    this.#lastContact = row.last_contact;
    this.#saved = { at: row.last_contact, summary: this.#summary };
    this.link = new UnitLink({
      key: ownKey(hub.site.siteKey, unit.name, unit.generation),
      publish: events.publish,
      onChange: () => this.#changed(),
      checkpoint: row.list_checkpoint ?? undefined,
    });
    this.#barred = this.link.cards.barred;
    this.old = new OldBoard(
      hub,
      () => this.unit,
      () => suppliers.calendar(this.unit),
    );
    const line: Line = {
      chores: () => this.#chores,
      request: (operation, args) => (this.signs ? this.link : this.old).request(operation, args),
    };
    this.upkeep = new Upkeep(hub, line, () => this.unit, suppliers);
    this.#commands = new TicketCommands((text) => events.publish("command", text));
  }

  get online(): boolean {
    return this.signs ? this.link.online : this.#available && this.#heardUnsigned;
  }

  get lastContact(): number | null {
    return this.online ? this.#hub.now() : this.#lastContact;
  }

  /** `kind` is the topic below the unit's name. */
  take(kind: string, payload: Buffer): void {
    const record = this.link.take(kind, payload);
    if (record) return this.#events.onRecord(record);
    if (kind === "availability") {
      this.#available = payload.toString() === "online";
      this.#events.onConnected();
    } else if (this.signs) return;
    else if (kind === "ledger") return this.#events.onRecord(objectIn(payload, MAX_RECORD_BYTES) ?? {});
    else if (kind === "result") this.#commands.takeResult(objectIn(payload, MAX_MESSAGE_BYTES) ?? {});
    else if (kind === "state") {
      const state = reportedState(objectIn(payload, MAX_MESSAGE_BYTES));
      this.#heardUnsigned = state !== undefined;
      this.state = state ?? this.state;
      this.#commands.ticket = state?.ticket;
    }
    this.#changed();
  }

  request<T>(operation: OperationName, args: object, by: string): Promise<T> {
    if (this.signs || !this.online) return this.link.request<T>(operation, args, { by });
    return this.#commands.request(operation, args) as Promise<T>;
  }

  /** Says what stands in the way of sending it anything that could let somebody in. */
  hold(inReview: boolean, needsLockdown: boolean): void {
    this.#holds = { inReview, needsLockdown };
    this.#applyHolds();
  }

  note(text: string): void {
    this.notes.unshift({ at: this.#hub.now(), text });
    this.notes.length = Math.min(this.notes.length, MAX_NOTES);
  }

  /** Stores what must outlast the hub's restart. Call it often. */
  save(closing = false): void {
    const { db } = this.#hub;
    const [at, summary] = [this.lastContact, this.#summary];
    const isStale = (at ?? 0) - (this.#saved.at ?? 0) > (this.online && !closing ? SAVE_CONTACT_EVERY_S : 0);
    if (isStale || summary !== this.#saved.summary) {
      const sql = "UPDATE units SET signs = max(signs, ?), last_contact = ?, last_state = ? WHERE id = ?";
      db.run(sql, this.signs, at, JSON.stringify(this.state), this.unit.id);
      db.afterCommit(() => (this.#saved = { at, summary }));
    }
    const { barred } = this.link.cards;
    if (barred === this.#barred || !this.#events.onBarred(barred, !this.#hasReportedBars)) return;
    db.afterCommit(() => {
      this.#barred = barred;
      this.#hasReportedBars = true;
    });
  }

  close(): void {
    this.#isClosed = true;
    this.link.close();
    this.old.close();
    this.#commands.close();
  }

  get #chores(): readonly Chore[] {
    if (!this.online || this.#isClosed) return [];
    if (this.signs) return this.link.state?.hub ? CHORES : [];
    return this.old.hasToken ? OLD_CHORES : [];
  }

  /** The part of the state that is worth showing while the unit is away. */
  get #summary(): string {
    const { firmware, lockdown, alarms } = this.state ?? {};
    return JSON.stringify([this.signs, firmware, lockdown, alarms]);
  }

  #changed(): void {
    const { link } = this;
    if (link.state !== this.#signedState) this.#takeSignedState();
    if (this.online !== this.#wasOnline) {
      this.#wasOnline = this.online;
      this.#lastContact = this.#hub.now();
      this.onlineSince = performance.now();
      if (this.online) this.#hasReportedBars = false;
      this.#events.onConnected();
      if (this.online) this.upkeep.redo(...CHORES);
    }
    if (link.online && !link.state?.hub && !this.#claiming) this.#claim();
    this.#applyHolds();
    this.upkeep.review();
  }

  #applyHolds(): void {
    const { inReview, needsLockdown } = this.#holds;
    const isHeld = inReview || (needsLockdown && !(this.online && this.state?.lockdown));
    if (isHeld === this.upkeep.isHeld) return;
    this.upkeep.isHeld = isHeld;
    this.link.holdCards(isHeld);
  }

  #takeSignedState(): void {
    const earlier = this.state;
    this.#signedState = this.link.state;
    // Whatever was heard of it unsigned, this is where its connection begins.
    this.#wasOnline &&= this.signs;
    this.signs = true;
    this.state = reportedState(this.link.state) ?? earlier;
    if (`${earlier?.alarms} ${earlier?.reader}` !== `${this.state?.alarms} ${this.state?.reader}`)
      this.upkeep.redo("health");
  }

  #claim(): void {
    this.#claiming = true;
    // A claim that fails is made again when the unit is next heard.
    this.link
      .claim()
      .catch(() => undefined)
      .then(() => setTimeout(() => (this.#claiming = false), CLAIM_PAUSE_MS).unref());
  }
}
