/** From the doors and schedules of a card list to groups that grant exactly those. */

import { doorsOf } from "../../desk/site/plan.js";
import { type Group, MAX_GROUP_NAME, allGroups, putGroup, sameName } from "../groups/groups.js";
import { covers, minutesOf } from "../groups/hours.js";
import { EVERY_DOOR, TILLS, placeText } from "../groups/places.js";
import { type Grant, type Rules, readRules } from "../groups/rules.js";
import { GROUP_SEPARATOR } from "../groups/separator.js";
import type { Hub } from "../hub.js";
import type { Holder, Sheet } from "./sheet.js";
import { entryIn } from "../groups/maps.js";

export interface Regrouping {
  holder: Holder;
  /** The groups that the member has now. */
  groups: number[];
}

const grantKey = ({ place, schedule }: Grant): string => JSON.stringify([place, schedule]);

/**
 * Gives each member's new groups. A member stays in those that grant no more than the list does, and gets the
 * rest through groups that are made for it. `partsOf` spells out a combined schedule.
 */
export function regroup(
  hub: Hub,
  sheet: Pick<Sheet, "has" | "doorColumns">,
  members: Regrouping[],
  partsOf: (schedule: string) => string[],
): number[][] {
  const groups = allGroups(hub);
  const planner = new Planner(sheet, groups, doorsOf(hub.site), readRules(hub.db), partsOf);
  const plans = new Map<string, Plan>();
  const chosen = members.map(({ holder, groups }) => {
    const key = JSON.stringify([holder.schedule, holder.doors, groups]);
    return entryIn(plans, key, () => planner.plan(holder, groups));
  });

  // Doors that always go together, on one schedule, make one group.
  const needers = new Map<string, { grant: Grant; plans: Plan[]; indexes: number[] }>();
  for (const [index, plan] of [...plans.values()].entries()) {
    for (const grant of plan.missing) {
      const need = entryIn(needers, grantKey(grant), () => ({
        grant,
        plans: [] as Plan[],
        indexes: [] as number[],
      }));
      need.plans.push(plan);
      need.indexes.push(index);
    }
  }
  const bundles = new Map<string, { grants: Grant[]; plans: Plan[] }>();
  for (const { grant, plans, indexes } of needers.values()) {
    const key = JSON.stringify([grant.schedule, indexes]);
    bundles.set(key, { grants: [...(bundles.get(key)?.grants ?? []), grant], plans });
  }
  for (const { grants, plans } of bundles.values()) {
    const id = groupFor(hub, groups, grants);
    for (const plan of plans) plan.groups.push(id);
  }
  return chosen.map((plan) => plan.groups);
}

interface Plan {
  groups: number[];
  missing: Grant[];
}

class Planner {
  readonly #sheet: Pick<Sheet, "has" | "doorColumns">;
  readonly #grants: Map<number, Grant[]>;
  readonly #doors: string[];
  readonly #rules: Rules;
  readonly #partsOf: (schedule: string) => string[];

  constructor(
    sheet: Pick<Sheet, "has" | "doorColumns">,
    groups: Group[],
    doors: string[],
    rules: Rules,
    partsOf: (schedule: string) => string[],
  ) {
    this.#sheet = sheet;
    this.#grants = new Map(groups.map(({ id, grants }) => [id, grants]));
    this.#doors = doors;
    this.#rules = rules;
    this.#partsOf = partsOf;
  }

  plan(holder: Holder, present: number[]): Plan {
    const grantsOf = (ids: number[]): Grant[] => ids.flatMap((id) => this.#grants.get(id) ?? []);
    const wanted = this.#wanted(holder, grantsOf(present));
    const hasTillHours = wanted.some(({ place }) => place === TILLS);
    const isAllowed = (grant: Grant): boolean =>
      (grant.place === TILLS && !hasTillHours) || this.#includes(wanted, grant);
    const groups = present.filter((id) => grantsOf([id]).every(isAllowed));
    const kept = grantsOf(groups);
    const missing = wanted.filter((grant) => !this.#includes(kept, grant));
    return { groups, missing: [...new Map(missing.map((it) => [grantKey(it), it])).values()] };
  }

  /** What the list says, and what the member has now wherever the list is silent. */
  #wanted({ doors, schedule }: Holder, present: Grant[]): Grant[] {
    const { doorColumns, has } = this.#sheet;
    const on = (place: string, name: string | undefined): Grant[] =>
      (name ? this.#partsOf(name) : [null]).map((it) => ({ place, schedule: it }));
    const listed = doors
      ? doors
          .filter(({ door }) => this.#doors.includes(door))
          .flatMap((it) => on(it.door, it.schedule ?? schedule))
      : on(EVERY_DOOR, schedule);
    const isSilentOn = ({ place }: Grant): boolean =>
      place === TILLS ? !has.has("schedule") : !!doorColumns && !doorColumns.includes(place);
    const unspoken = present.flatMap((grant) => this.#byDoor(grant)).filter(isSilentOn);
    return [...listed, ...(schedule ? on(TILLS, schedule) : []), ...unspoken];
  }

  #byDoor(grant: Grant): Grant[] {
    return grant.place === EVERY_DOOR ? this.#doors.map((place) => ({ ...grant, place })) : [grant];
  }

  #includes(grants: Grant[], grant: Grant): boolean {
    const minutes = (name: string): bigint[] => minutesOf(this.#rules.schedules.get(name)?.spans ?? []);
    const has = ({ place, schedule }: Grant): boolean =>
      grants.some(
        (it) =>
          (it.place === place || (it.place === EVERY_DOOR && place !== TILLS)) &&
          (it.schedule === null || (schedule !== null && covers(minutes(it.schedule), minutes(schedule)))),
      );
    return has(grant) || (this.#doors.length > 0 && this.#byDoor(grant).every(has));
  }
}

/** Adds it to `groups` if it is new. */
function groupFor(hub: Hub, groups: Group[], grants: Grant[]): number {
  const keyOf = (list: Grant[]): string => list.map(grantKey).sort().join();
  const same = groups.find((group) => keyOf(group.grants) === keyOf(grants));
  if (same) return same.id;
  const places = grants.map(({ place }) => placeText(place));
  const hours =
    grants[0].schedule === null ? "" : ` (${grants[0].schedule.replaceAll(GROUP_SEPARATOR, ",")})`;
  const whole = places.join(", ") + hours;
  const base =
    whole.length < MAX_GROUP_NAME - 5
      ? whole
      : `${places[0].slice(0, 14)} and ${places.length - 1} more${hours}`;
  let name = base;
  for (let count = 2; groups.some((it) => sameName(it.name, name)); count++) name = `${base} ${count}`;
  const id = putGroup(hub, { name, grants });
  groups.push({ id, name, grants });
  return id;
}
