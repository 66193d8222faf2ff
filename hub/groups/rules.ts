/** What the groups grant: from a member's groups and a unit to one schedule. */

import { createHash } from "node:crypto";
import type { Span } from "../../src/time/span.js";
import type { Database } from "../database/database.js";
import { covers, minutesOf, spanFromText, unite } from "./hours.js";
import { EVERY_DOOR, TILLS } from "./places.js";

export interface Grant {
  /** A door's name, `EVERY_DOOR` or `TILLS`. */
  place: string;
  /** Null is any time. */
  schedule: string | null;
}

export interface Hours {
  name: string;
  spans: Span[];
  /** The schedules that it unites, or only its own name. */
  parts: string[];
}

/** "always" is a card with no schedule. */
export type Right = Hours | "always";

const MAX_SCHEDULE_NAME = 24;

export const groupIdsText = (ids: Iterable<number>): string =>
  `,${[...new Set(ids)]
    .sort((a, b) => a - b)
    .map((id) => `${id},`)
    .join("")}`;

export const groupIdsOf = (text: string): number[] => text.split(",").filter(Boolean).map(Number);

export function readRules(db: Database): Rules {
  const schedules = db
    .all<{ name: string; spans: string }>("SELECT name, spans FROM schedules ORDER BY rowid")
    .map(({ name, spans }) => ({ name, spans: (JSON.parse(spans) as string[]).map(spanFromText) }));
  return new Rules(
    schedules,
    db.all<{ date: string }>("SELECT date FROM holidays ORDER BY date").map(({ date }) => date),
    db.all("SELECT group_id AS groupId, place, schedule FROM grants"),
  );
}

export class Rules {
  readonly schedules: Map<string, Hours>;
  readonly holidays: string[];
  readonly #grants = new Map<number, Grant[]>();
  readonly #rights = new Map<string, Map<string, Right>>();
  readonly #united = new Map<string, Hours>();

  constructor(
    schedules: Omit<Hours, "parts">[],
    holidays: string[],
    grants: (Grant & { groupId: number })[],
  ) {
    this.schedules = new Map(schedules.map((it) => [it.name, { ...it, parts: [it.name] }]));
    this.holidays = holidays;
    for (const grant of grants)
      this.#grants.set(grant.groupId, [...(this.#grants.get(grant.groupId) ?? []), grant]);
  }

  /** Undefined if none of the groups has that door. */
  atDoor(groupIds: string, door: string): Right | undefined {
    const rights = this.rightsOf(groupIds);
    return rights.get(door) ?? rights.get(EVERY_DOOR);
  }

  /** A till takes every card, so groups can only limit the hours. */
  atTills(groupIds: string): Right {
    return this.rightsOf(groupIds).get(TILLS) ?? "always";
  }

  /** By place. A door's own entry includes what is granted for every door. */
  rightsOf(groupIds: string): Map<string, Right> {
    let rights = this.#rights.get(groupIds);
    if (rights) return rights;
    const granted = new Map<string, (string | null)[]>();
    for (const { place, schedule } of groupIdsOf(groupIds).flatMap((id) => this.#grants.get(id) ?? []))
      granted.set(place, [...(granted.get(place) ?? []), schedule]);
    rights = new Map();
    for (const [place, own] of granted) {
      const names = place === TILLS ? own : [...own, ...(granted.get(EVERY_DOOR) ?? [])];
      rights.set(place, names.every((it) => it !== null) ? this.#unite(names) : "always");
    }
    this.#rights.set(groupIds, rights);
    return rights;
  }

  /** The site's own schedules, and then the combinations that members of these groups need. */
  schedulesFor(memberships: Iterable<string>): Hours[] {
    const needed = new Set<Right>();
    for (const groupIds of memberships)
      for (const right of this.rightsOf(groupIds).values()) needed.add(right);
    const combined = [...needed].filter((it): it is Hours => it !== "always" && it.parts.length > 1);
    return [...this.schedules.values(), ...combined.sort((a, b) => (a.name < b.name ? -1 : 1))];
  }

  /** A card has one schedule at a unit. One that includes the others serves as it is. */
  #unite(names: string[]): Hours {
    const parts = [...new Set(names)].sort();
    const key = JSON.stringify(parts);
    let hours = this.#united.get(key);
    if (hours) return hours;
    const all = parts.map((name) => this.schedules.get(name) ?? { name, spans: [], parts: [name] });
    const minutes = all.map(({ spans }) => minutesOf(spans));
    const needed = all.filter(
      (_, at) =>
        !minutes.some(
          (other, rival) => covers(other, minutes[at]) && (rival < at || !covers(minutes[at], other)),
        ),
    );
    if (needed.length === 1) hours = needed[0];
    else if (needed.length < all.length) hours = this.#unite(needed.map(({ name }) => name));
    else hours = { name: this.#nameFor(parts), spans: unite(all.flatMap(({ spans }) => spans)), parts };
    this.#united.set(key, hours);
    return hours;
  }

  /** The same parts always give the same name, as a unit has only so many numbers for new schedules. */
  #nameFor(parts: string[]): string {
    const name = parts.join("+");
    const isClear = !this.schedules.has(name) && !parts.some((it) => it.includes("+"));
    if (isClear && name.length <= MAX_SCHEDULE_NAME) return name;
    const digest = createHash("sha256").update(JSON.stringify(parts)).digest("hex").slice(0, 8);
    return `${name.slice(0, MAX_SCHEDULE_NAME - digest.length - 1).replace(/\p{Cs}$/u, "")}+${digest}`;
  }
}

export function rightText(right: Right): string {
  return right === "always" ? "any time" : right.parts.join(" and ");
}
