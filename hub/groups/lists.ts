/** Which cards each unit lists, and whether they fit. */

import type { ListedCard } from "../../desk/lists/index.js";
import { fitOneUnit } from "../../desk/site/unit-schedules.js";
import { blankFlash, offlinePartition } from "../../offline/flash.js";
import { formatUid } from "../../src/mifare/uid.js";
import { CardList } from "../../src/store/card-list.js";
import type { FlashSize } from "../../src/store/index.js";
import type { Database } from "../database/database.js";
import { type Hours, type Right, type Rules, readRules } from "./rules.js";
import { entryIn } from "./maps.js";

export interface ListingUnit {
  name: string;
  kind: "door" | "till";
  flashSize: FlashSize;
  unlockSchedule: string;
}

/** All that decides whether a unit lists a card. The flags are 0 or 1. */
interface CardClass {
  groupIds: string;
  barred: number;
  dated: number;
}

export interface CardRow extends CardClass {
  uid: number;
  name: string;
  from: string | null;
  until: string | null;
  unbound: number;
}

export interface Load {
  cards: number;
  nameBytes: number;
}

/** A unit reaches its capacity with names of this size on average. */
const MEAN_NAME_BYTES = 32;
const KEEP_ROWS_MS = 1000;

const CLASS = `coalesce(group_ids, ',') AS groupIds,
  state <> 'active' OR suspended AS barred, coalesce(valid_from, valid_until) IS NOT NULL AS dated`;
const CARDS = "cards LEFT JOIN members ON members.id = member_id";
const ROWS = `SELECT uid, unbound, coalesce(name, '') AS name, valid_from AS "from",
  valid_until AS until, ${CLASS} FROM ${CARDS}`;

const capacities = new Map<FlashSize, number>();

export function roomOf(size: FlashSize): Load {
  const cards = entryIn(
    capacities,
    size,
    () => new CardList(offlinePartition(blankFlash(size).cards)).capacity,
  );
  return { cards, nameBytes: cards * MEAN_NAME_BYTES };
}

export function listedCard(row: CardRow, right: Right | undefined): ListedCard {
  const card: ListedCard = { uid: formatUid(row.uid), name: row.name, enabled: !row.barred };
  if (right && right !== "always") card.schedule = right.name;
  if (row.from) card.from = row.from;
  if (row.until) card.until = row.until;
  if (row.unbound) card.unbound = true;
  return card;
}

/** The lists of all units, as the database gave them when this was made. */
export class Lists {
  readonly rules: Rules;
  readonly schedules: Hours[];
  /** Whether a unit holds all the schedules. Every unit then gets them, so that it needs no new one for a new member. */
  readonly fitEverywhere: boolean;
  readonly #db: Database;
  readonly #classes: (CardClass & Load)[];
  #kept: { rows: CardRow[]; timer: NodeJS.Timeout } | undefined;

  constructor(db: Database) {
    this.#db = db;
    this.rules = readRules(db);
    this.#classes = db.all(
      `SELECT ${CLASS}, count(*) AS cards, total(octet_length(name)) AS nameBytes FROM ${CARDS} GROUP BY 1, 2, 3`,
    );
    this.schedules = this.rules.schedulesFor(new Set(this.#classes.map(({ groupIds }) => groupIds)));
    this.fitEverywhere = fitOneUnit(this.schedules);
  }

  /** A barred card needs none, so a revocation never adds one. */
  schedulesAt(unit: ListingUnit): Hours[] {
    if (this.fitEverywhere) return this.schedules;
    const needed = new Set(this.memberships.map((groupIds) => this.#right({ groupIds }, unit)));
    return this.schedules.filter((it) => needed.has(it) || it.name === unit.unlockSchedule);
  }

  get cardCount(): number {
    return this.#classes.reduce((sum, { cards }) => sum + cards, 0);
  }

  /** Ascending by UID. Units are served one after another, so they share one reading until a pause. */
  get rows(): CardRow[] {
    this.#kept ??= {
      rows: this.#db.all<CardRow>(`${ROWS} ORDER BY uid`),
      timer: setTimeout(() => (this.#kept = undefined), KEEP_ROWS_MS).unref(),
    };
    this.#kept.timer.refresh();
    return this.#kept.rows;
  }

  /** The sets of groups that members with a working card have. */
  get memberships(): string[] {
    return this.#classes.flatMap(({ barred, groupIds }) => (barred ? [] : groupIds));
  }

  rowsAfter(uid: number, count: number): CardRow[] {
    return this.#db.all(`${ROWS} WHERE uid > ? ORDER BY uid LIMIT ?`, uid, count);
  }

  /** With `uids`, only those of them that the unit lists. */
  cardsFor(unit: ListingUnit, uids?: number[]): ListedCard[] {
    const rows = uids
      ? this.#db.all<CardRow>(`${ROWS} WHERE uid IN (SELECT value FROM json_each(?))`, JSON.stringify(uids))
      : this.rows;
    const crowded = this.isCrowded(unit);
    const cards: ListedCard[] = [];
    for (const row of rows) {
      const need = this.#need(row, unit);
      if (!need || (need === "may" && crowded)) continue;
      const right = this.#right(row, unit) ?? this.rules.atTills(row.groupIds);
      cards.push(listedCard(row, row.barred && !this.fitEverywhere ? undefined : right));
    }
    return cards;
  }

  /** Of the cards that the unit cannot do without. */
  loadOf(unit: ListingUnit): Load {
    return this.#sum((it) => this.#need(it, unit) === "must");
  }

  /** Then the unit gets only the cards that it cannot do without. */
  isCrowded(unit: ListingUnit): boolean {
    const [load, room] = [this.#sum((it) => this.#need(it, unit) !== undefined), roomOf(unit.flashSize)];
    return load.cards > room.cards || load.nameBytes > room.nameBytes;
  }

  /**
   * A till takes a card that it does not list, and a door refuses one. So a till only may list a card with no
   * limit, to show its name; and a door only may list a barred card of other doors, in case it is its master card.
   */
  #need(card: CardClass, unit: ListingUnit): "must" | "may" | undefined {
    const right = this.#right(card, unit);
    if (unit.kind === "till") return card.barred || card.dated || right !== "always" ? "must" : "may";
    return right ? "must" : card.barred ? "may" : undefined;
  }

  #right({ groupIds }: Pick<CardClass, "groupIds">, { kind, name }: ListingUnit): Right | undefined {
    return kind === "till" ? this.rules.atTills(groupIds) : this.rules.atDoor(groupIds, name);
  }

  #sum(isListed: (card: CardClass) => boolean): Load {
    const load = { cards: 0, nameBytes: 0 };
    for (const it of this.#classes.filter(isListed)) {
      load.cards += it.cards;
      load.nameBytes += it.nameBytes;
    }
    return load;
  }
}
