/** The one way to change who may go where: it checks that the units can hold the result, and tells them. */

import type { PlannedUnit } from "../../desk/site/plan.js";
import { unitNamed } from "../../desk/site/site.js";
import { formatUid, parseUid } from "../../src/mifare/uid.js";
import { formatDate } from "../../src/time/dates.js";
import { formatSpan } from "../../src/time/span.js";
import { localTime, parseZone } from "../../src/time/zone.js";
import { Refusal } from "../http/refusal.js";
import type { Hub, Service } from "../hub.js";
import { setting } from "../settings.js";
import type { Calendar } from "../units/supplies.js";
import { unitsService } from "../units/units.js";
import { type Effect, effectOf, standingOf } from "./effect.js";
import { checkCardsFit, checkSchedulesFit, checkSiteSchedules } from "./fit.js";
import type { Standing } from "./judge.js";
import { type ListingUnit, Lists } from "./lists.js";

/** Until the site's own list has been taken in, the hub's is empty, and no unit may be given it. */
const IN_CHARGE = setting<boolean>("membersTakenIn", false);
/** Above this, comparing whole lists is quicker than looking each card up. */
const MAX_NAMED_CARDS = 1000;

interface Changing {
  before: Lists;
  members: Map<number, Standing | undefined>;
  uids: Set<number>;
  rules: boolean;
  notes: string[];
  /** Asked once, as an import touches many thousands. */
  inCharge?: boolean;
}

export interface Proposal<T> {
  saved: boolean;
  effect: Effect;
  result: T;
}

/** Rolls a change back, and carries out what it would have done. */
class Undo extends Error {
  readonly proposal: Proposal<unknown>;

  constructor(proposal: Proposal<unknown>) {
    super("not confirmed");
    this.proposal = proposal;
  }
}

export const accessService: Service<Access> = { start: async (hub) => new Access(hub) };

export class Access {
  readonly #hub: Hub;
  readonly #listeners: (() => void)[] = [];
  #lists: Lists | undefined;
  #changing: Changing | undefined;

  constructor(hub: Hub) {
    this.#hub = hub;
    hub.service(unitsService).onAdded((unit) => {
      checkSchedulesFit(listingOf(unit), this.lists);
      checkCardsFit(listingOf(unit), this.lists);
    });
    if (this.inCharge) this.#supply();
  }

  get inCharge(): boolean {
    return this.#hub.settings.get(IN_CHARGE);
  }

  get lists(): Lists {
    if (this.#lists) return this.#lists;
    const lists = new Lists(this.#hub.db);
    // What is read inside a transaction may yet be rolled back.
    if (!this.#changing) this.#hub.db.afterCommit(() => (this.#lists = lists));
    return lists;
  }

  /** At the site, as YYYY-MM-DD. */
  get today(): string {
    return formatDate(localTime(parseZone(this.#hub.site.settings.zone), this.#hub.now()).day);
  }

  /** `listener` runs once a change is on disk. */
  onChange(listener: () => void): void {
    this.#listeners.push(listener);
  }

  /** Call this in the transaction that takes in the site's list. */
  takeCharge(): void {
    if (this.inCharge) return;
    this.#hub.settings.set(IN_CHARGE, true);
    this.#hub.db.afterCommit(() => this.#supply());
  }

  /** An `urgent` change, such as a revocation, is made even if some unit has no room for it. */
  change<T>(apply: () => T, { urgent = false } = {}): T {
    if (this.#changing) return apply();
    return this.#run(apply, urgent, (result) => result);
  }

  /**
   * Tries the change, and keeps it only if `confirm` is its effect's digest. With `quietly`, one that affects
   * nobody is kept too.
   */
  propose<T>(
    apply: () => T,
    confirm: string | undefined,
    { quietly = true, urgent = false } = {},
  ): Proposal<T> {
    try {
      return this.#run(apply, urgent, (result, changing, after) => {
        const effect = this.#effect(changing, after);
        const isQuiet = quietly && effect.lines.length === 0 && effect.notes.length === 0;
        const proposal = { saved: isQuiet || confirm === effect.digest, effect, result };
        if (!proposal.saved) throw new Undo(proposal);
        return proposal;
      });
    } catch (error) {
      if (!(error instanceof Undo)) throw error;
      return error.proposal as Proposal<T>;
    }
  }

  /** Call this before a member, or a card of theirs, is changed. */
  touchMember(id: number, isNew = false): void {
    const { members, uids } = this.#current;
    if (members.has(id)) return;
    members.set(id, isNew ? undefined : standingOf(this.#hub.db, id));
    if (isNew) return;
    for (const { uid } of this.#hub.db.all<{ uid: number }>("SELECT uid FROM cards WHERE member_id = ?", id))
      uids.add(uid);
  }

  touchCard(uid: number): void {
    this.#current.uids.add(uid);
  }

  /** For a change of groups, schedules or holidays. */
  touchRules(): void {
    this.#current.rules = true;
  }

  /** Something that the user should read before the change is saved. */
  note(text: string): void {
    this.#current.notes.push(text);
  }

  get #current(): Changing {
    if (!this.#changing) throw new Error("members, cards and groups are changed only inside Access.change");
    if ((this.#changing.inCharge ||= this.inCharge)) return this.#changing;
    throw new Refusal(
      409,
      "The site's card list has not been taken in yet. Settle that first, under Members.",
    );
  }

  #run<T, R>(apply: () => T, urgent: boolean, finish: (result: T, changing: Changing, after: Lists) => R): R {
    const { db } = this.#hub;
    const before = this.lists;
    const changing: Changing = { before, members: new Map(), uids: new Set(), rules: false, notes: [] };
    this.#changing = changing;
    try {
      return db.transaction(() => {
        const result = apply();
        const after = new Lists(db);
        const units = this.#hub.site.units.map(listingOf);
        if (!urgent) {
          checkSiteSchedules(after.schedules);
          for (const unit of units) checkSchedulesFit(unit, after);
          for (const unit of units) checkCardsFit(unit, after, before);
        }
        const finished = finish(result, changing, after);
        const whole =
          before.fitEverywhere !== after.fitEverywhere ||
          units.some((unit) => before.isCrowded(unit) !== after.isCrowded(unit));
        this.#noteCards(changing, whole);
        this.#lists = undefined;
        db.afterCommit(() => this.#announce(before, after));
        return finished;
      });
    } finally {
      this.#changing = undefined;
    }
  }

  /** In the change's own transaction, or it could be stored while every unit is taken to have heard of it. */
  #noteCards({ rules, uids }: Changing, whole: boolean): void {
    const units = this.#hub.service(unitsService);
    if (whole || rules || uids.size > MAX_NAMED_CARDS) units.changed("cards");
    else if (uids.size > 0) units.changed("cards", [...uids].map(formatUid));
  }

  #announce(before: Lists, after: Lists): void {
    const units = this.#hub.service(unitsService);
    this.#lists = after;
    const textOf = (lists: Lists): string => {
      const parts = lists.fitEverywhere
        ? []
        : this.#hub.site.units.map((it) => lists.schedulesAt(listingOf(it)));
      return JSON.stringify([calendarOf(lists), parts.map((part) => part.map(({ name }) => name))]);
    };
    if (textOf(before) !== textOf(after)) units.changed("calendar");
    for (const listener of this.#listeners) listener();
  }

  #effect({ before, members, rules, notes }: Changing, after: Lists): Effect {
    const { units } = this.#hub.site;
    return effectOf(
      this.#hub.db,
      {
        before: before.rules,
        after: after.rules,
        touched: members,
        rulesChanged: rules,
        doors: units
          .filter(({ settings }) => settings.mode === "door")
          .map(({ name, settings }) => ({ name, unlockSchedule: settings.unlockSchedule })),
        hasTills: units.some(({ settings }) => settings.mode === "till"),
        today: this.today,
      },
      notes,
    );
  }

  #supply(): void {
    const units = this.#hub.service(unitsService);
    units.supply("calendar", (unit) => calendarOf(this.lists, unit && listingOf(unit)));
    units.supply("cards", ({ name }, uids) =>
      this.lists.cardsFor(listingOf(unitNamed(this.#hub.site, name)), uids?.map(parseUid)),
    );
  }
}

export function listingOf({ name, settings, flashSize }: PlannedUnit): ListingUnit {
  return { name, kind: settings.mode, flashSize, unlockSchedule: settings.unlockSchedule };
}

function calendarOf(lists: Lists, unit?: ListingUnit): Calendar {
  const schedules = unit ? lists.schedulesAt(unit) : lists.schedules;
  return {
    schedules: schedules.map(({ name, spans }) => ({ name, spans: spans.map(formatSpan) })),
    holidays: lists.rules.holidays,
  };
}
