/** The site's doors and tills, as the hub's other parts use them. */

import { RequestError } from "../../desk/fleet/index.js";
import type { FlashSize } from "../../src/store/index.js";
import { messageOf } from "../../src/check.js";
import type { OperationName } from "../../src/operation-table.js";
import { FIRST_GENERATION, boardsInDoubt, endDoubtAbout, unusedGeneration } from "../backup/doubts.js";
import { Refusal } from "../http/refusal.js";
import type { Hub, Service } from "../hub.js";
import { Bars } from "./bars.js";
import { CardFeed } from "./card-feed.js";
import type { Contact } from "./contact.js";
import { Lockdowns } from "./lockdowns.js";
import { noteFirstHours } from "./old-board.js";
import { watchOutsideChanges } from "./outside-changes.js";
import { type Entry, type Unit, type UnitKind, changeEntry, registerUnits } from "./register.js";
import { type Suppliers, type Supply, calendarIn } from "./supplies.js";
import { Switchboard } from "./switchboard.js";

export type { Unit } from "./register.js";

const MAX_BY_BYTES = 24;

export interface NewUnit {
  name: string;
  kind: UnitKind;
  flashSize?: FlashSize;
  /** Where it differs from the site. A till without a `tillId` gets a number that no other has had. */
  settings?: Entry;
}

export interface Unheard {
  id: number;
  name: string;
  online: boolean;
  lastContact: number | null;
}

/** A request that a unit did not carry out. `code` is the unit's own, or "offline" or "no-reply". */
export class UnitRefusal extends Refusal {
  readonly code: string;

  constructor(name: string, { code, message }: RequestError) {
    super(409, code === "offline" ? `${name} is offline.` : `${name}: ${message}`);
    this.code = code;
  }
}

export class Units {
  readonly bars: Bars;
  readonly feed: CardFeed;
  readonly lockdowns: Lockdowns;
  readonly switchboard: Switchboard;
  readonly suppliers: Suppliers;
  readonly #hub: Hub;
  readonly #onAdded: ((unit: Unit) => void)[] = [];
  #units: Unit[] = [];
  #doubted = new Set<string>();
  #isEditing = false;

  constructor(hub: Hub) {
    this.#hub = hub;
    this.suppliers = { calendar: () => calendarIn(hub.site) };
    this.bars = new Bars(hub.db);
    this.feed = new CardFeed(hub, this.suppliers, this.bars);
    this.lockdowns = new Lockdowns(hub, (id) => this.switchboard.contactOf(this.get(id)));
    this.switchboard = new Switchboard(hub, this.suppliers, this.feed, this.bars, this.lockdowns);
  }

  async start(): Promise<void> {
    const hub = this.#hub;
    noteFirstHours(hub);
    this.#register();
    hub.onSiteChange(() => this.#followSite());
    watchOutsideChanges(hub, this.bars, this.feed, (id) => this.switchboard.contactOf(this.get(id)));
    await this.switchboard.open({
      admitted: () => this.#active,
      known: () => this.all().filter((unit) => !this.#isDoubted(unit)),
      onLaterGeneration: (unit, generation) => this.setGeneration(unit, generation, "active"),
    });
  }

  /** By name, and without those that have been removed. */
  all(): Unit[] {
    return this.#units.filter(({ status }) => status !== "removed");
  }

  /** Those whose board an admin has yet to vouch for after a restore. */
  inDoubt(): Unit[] {
    return this.all().filter((unit) => this.#isDoubted(unit));
  }

  believe(units: Unit[]): void {
    this.#hub.db.transaction(() => units.forEach(({ name }) => endDoubtAbout(this.#hub, name)));
    this.#register();
  }

  /** A removed unit too. */
  get(id: number): Unit {
    const unit = this.#units.find((it) => it.id === id);
    if (!unit) throw new Refusal(404, "There is no such door or till.");
    return unit;
  }

  /** A removed unit too. */
  find(name: string): Unit | undefined {
    return this.#units.find((it) => it.name.toLowerCase() === name.toLowerCase());
  }

  named(name: string): Unit {
    return this.get(this.find(name)?.id ?? 0);
  }

  isOnline(id: number): boolean {
    return this.switchboard.contactOf(this.get(id))?.online ?? false;
  }

  /** The listener runs inside the transaction that adds the unit, and may refuse it by throwing. */
  onAdded(listener: (unit: Unit) => void): void {
    this.#onAdded.push(listener);
  }

  add({ name, kind, flashSize, settings }: NewUnit): Unit {
    const earlier = this.find(name);
    if (earlier && earlier.status !== "removed")
      throw new Refusal(409, `There is a ${earlier.kind} called ${earlier.name} already.`, "name");
    const tillId =
      kind === "till" ? 1 + (this.#hub.db.value<number>("SELECT max(till_id) FROM units") ?? 0) : undefined;
    const generation = Math.max(earlier?.generation ?? 1, this.#hub.settings.get(FIRST_GENERATION));
    const entry = { tillId, ...settings, flashSize, generation: generation > 1 ? generation : undefined };
    this.#edit(() => changeEntry(this.#hub, { name, kind }, () => entry));
    try {
      this.#register();
    } catch (error) {
      this.#edit(() => changeEntry(this.#hub, { name, kind }, () => undefined));
      throw error;
    }
    return this.named(name);
  }

  /** For records of a unit that the site no longer has. */
  addFormer(name: string, kind: UnitKind, tillId?: number): Unit {
    const sql = "INSERT OR IGNORE INTO units (name, kind, till_id, status) VALUES (?, ?, ?, 'removed')";
    this.#hub.db.run(sql, name, kind, tillId);
    this.#register();
    return this.named(name);
  }

  withTillId(tillId: number): Unit | undefined {
    const hasIt = (unit: Unit): boolean => unit.tillId === tillId;
    return this.all().find(hasIt) ?? this.#units.find(hasIt);
  }

  /** A later generation ends the keys and the password of the board that the unit has had. */
  setGeneration(unit: Unit, generation: number, status: "active" | "shut-out"): Unit {
    const hub = this.#hub;
    this.switchboard.intake.flush();
    if (this.#isDoubted(unit)) generation = unusedGeneration(generation, hub.now());
    // site.json goes first: after a crash in between, the board is shut out, and never let back in.
    this.#edit(() => changeEntry(hub, unit, (entry) => ({ ...entry, generation })));
    hub.db.transaction(() => {
      hub.db.run("UPDATE units SET status = ? WHERE id = ?", status, unit.id);
      endDoubtAbout(hub, unit.name);
      this.#register();
    });
    return this.get(unit.id);
  }

  /** Its board is shut out, also if the name is used again. */
  remove(unit: Unit): void {
    this.setGeneration(unit, unit.generation + 1, "shut-out");
    this.#edit(() => changeEntry(this.#hub, unit, () => undefined));
    this.#register();
  }

  /** Says whether the board that is about to connect has a key of its own. */
  expectSigning(unit: Unit, signs: boolean): void {
    this.#hub.db.run("UPDATE units SET signs = ? WHERE id = ?", signs, unit.id);
    this.contactOf(unit).signs = signs;
  }

  supply<K extends Supply>(what: K, supplier: NonNullable<Suppliers[K]>): void {
    this.suppliers[what] = supplier;
    if (what === "cards") this.feed.refresh();
    else this.changed(what);
  }

  changed(what: Supply, uids?: readonly string[]): void {
    if (what === "cards") return this.feed.changed(uids);
    for (const { upkeep } of this.switchboard.contacts) upkeep.redo(what);
    this.#hub.db.afterCommit(() => this.switchboard.contacts.forEach(({ upkeep }) => upkeep.review()));
  }

  yetToHear(what: Supply, uid?: string): Unheard[] {
    const lacks = (contact: Contact): boolean =>
      what === "cards"
        ? !this.feed.hasHeard(contact, uid)
        : contact.upkeep.isDue(what) && (what === "calendar" || contact.unit.kind === "till");
    return this.switchboard.contacts
      .filter(lacks)
      .map(({ unit: { id, name }, online, lastContact }) => ({ id, name, online, lastContact }));
  }

  barredAt(uid: string): { id: number; name: string }[] {
    return this.bars.unitsBarring(uid);
  }

  /** From then on the hub's list decides. */
  async liftBar(unitId: number, uid: string, by = "hub"): Promise<void> {
    const isAtUnit = this.switchboard.contactOf(this.get(unitId))?.link.cards.barred.includes(uid);
    if (isAtUnit || !this.bars.isKeptByHub(unitId, uid)) {
      await this.request(unitId, "endRevocation", { uid }, by).catch((error) => {
        if (error.code !== "not-found") throw error;
      });
    }
    this.bars.lift(unitId, uid);
    this.feed.changed([uid]);
  }

  /** `by` goes into the unit's ledger, cut to fit. */
  async request<T = unknown>(
    unitId: number,
    operation: OperationName,
    args: object = {},
    by = "hub",
  ): Promise<T> {
    const fitting = [...by];
    while (Buffer.byteLength(fitting.join("")) > MAX_BY_BYTES) fitting.pop();
    return this.withContact(this.get(unitId), (contact) =>
      contact.request<T>(operation, args, fitting.join("")),
    );
  }

  /** Turns what the unit refuses into a `UnitRefusal`. */
  async withContact<T>(unit: Unit, work: (contact: Contact) => Promise<T>): Promise<T> {
    try {
      return await work(this.contactOf(unit));
    } catch (error) {
      throw error instanceof RequestError ? new UnitRefusal(unit.name, error) : error;
    }
  }

  contactOf(unit: Unit): Contact {
    const contact = this.switchboard.contactOf(unit);
    if (contact) return contact;
    throw new UnitRefusal(unit.name, new RequestError("offline", "it is out of service"));
  }

  async close(): Promise<void> {
    await this.switchboard.close();
    this.feed.close();
  }

  get #active(): Unit[] {
    return this.#units.filter((unit) => unit.status === "active" && !this.#isDoubted(unit));
  }

  #isDoubted({ name }: Unit): boolean {
    return this.#doubted.has(name.toLowerCase());
  }

  #edit(change: () => void): void {
    this.#isEditing = true;
    try {
      change();
    } finally {
      this.#isEditing = false;
    }
  }

  #register(): void {
    const [{ db }, before] = [this.#hub, this.#units];
    try {
      db.transaction(() => {
        const { units, added } = registerUnits(this.#hub);
        this.#units = units;
        for (const id of added) for (const listener of this.#onAdded) listener(this.get(id));
      });
    } catch (error) {
      this.#units = before;
      throw error;
    }
    this.#doubted = boardsInDoubt(this.#hub);
    if (this.switchboard.serve(this.#active)) this.switchboard.broker?.accountsChanged();
  }

  #followSite(): void {
    if (this.#isEditing) return;
    try {
      this.#register();
      this.changed("calendar");
    } catch (error) {
      this.#hub.log(`The doors and tills in site.json cannot be taken in: ${messageOf(error)}`);
    }
  }
}

export const unitsService: Service<Units> = {
  async start(hub) {
    const units = new Units(hub);
    try {
      await units.start();
      return units;
    } catch (error) {
      await units.close();
      throw error;
    }
  },
  stop: (units) => units.close(),
};
