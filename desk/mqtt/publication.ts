/** Which lists one publication puts on the broker: the shared one, and one for each unit that needs its own. */

import { isUnitName } from "../../src/net/mqtt/topics.js";
import {
  type ListedCard,
  type SharedPart,
  type SiteCard,
  isByDoor,
  partFor,
  sharedPart,
} from "../lists/index.js";
import { PLAN_FILE, type SitePlan, doorsOf, roleOf, unitCalled } from "../site/plan.js";
import { counted, firstFew } from "../wording.js";
import type { Presence } from "./unit-directory.js";

export interface Publication {
  shared: ListedCard[];
  /** By MQTT name. */
  own: Map<string, ListedCard[]>;
  warnings: string[];
}

/** What the broker's retained messages show. */
export interface BrokerView {
  units: ReadonlyMap<string, Presence>;
  /** The names that have a list of their own there. */
  withOwnList: Iterable<string>;
}

export function planPublication(
  plan: SitePlan,
  cards: readonly SiteCard[],
  view: BrokerView,
  today: string,
): Publication {
  const shared = sharedPart(cards, doorsOf(plan), today);
  // A unit that has once had its own list ignores the shared one, so it needs one ever after.
  const followers = [...view.units].filter(([, { state }]) => state.list?.own).map(([name]) => name);
  const own = new Map([...view.withOwnList, ...followers].map((name) => [name, shared.cards]));
  if (!isByDoor(cards)) return { shared: shared.cards, own, warnings: [] };

  const warnings: string[] = [];
  const unheardOf = plan.units.filter(
    (unit) => ![...view.units.keys()].some((name) => unitCalled(plan, name) === unit),
  );
  for (const unit of unheardOf) if (isUnitName(unit.name)) own.set(unit.name, partFor(cards, roleOf(unit)));
  for (const [name, { state }] of view.units) {
    const unit = unitCalled(plan, name);
    const { mode = unit?.settings.mode, list } = state;
    const fits = unit !== undefined && unit.settings.mode === mode;
    // An earlier release gets one too, for the day that it is updated.
    if (fits) own.set(name, partFor(cards, roleOf(unit)));
    if (!list || (fits && list.own !== undefined)) continue;
    const [cause, remedy] = fits
      ? [
          "has an earlier release",
          'update it, or turn off its MQTT setting "lists" and import the list into it',
        ]
      : [
          unit ? `is no ${unit.settings.mode}, as ${PLAN_FILE} says` : `is not in ${PLAN_FILE}`,
          `give it its name in ${PLAN_FILE} as its MQTT name`,
        ];
    const loss = mode === "till" ? lossAtTill(shared) : lossAtDoor(shared, fits ? unit.name : undefined);
    if (loss) warnings.push(`${name} ${cause}, so it gets only the shared list, ${loss}; ${remedy}`);
  }
  if (unheardOf.length > 0)
    warnings.push(
      `the broker knows no unit named ${firstFew(unheardOf.map(({ name }) => name))}; a unit gets its own list only if its MQTT name is its name in ${PLAN_FILE}`,
    );
  return { shared: shared.cards, own, warnings };
}

function lossAtDoor({ withheld, narrowed }: SharedPart, name: string | undefined): string | undefined {
  const lost = [...withheld, ...narrowed].filter((card) =>
    card.doors?.some(({ door }) => door === (name ?? door)),
  );
  return lost.length > 0 ? `which locks out or limits ${named(lost)}` : undefined;
}

function lossAtTill({ withheld, narrowed }: SharedPart): string | undefined {
  const unlimited = withheld.filter(({ schedule, until }) => schedule ?? until);
  const losses = [
    narrowed.length > 0 && `which limits ${named(narrowed)} more than the site does`,
    unlimited.length > 0 && `which lacks the schedule or last day of ${named(unlimited)}`,
  ];
  return losses.filter(Boolean).join(", and ") || undefined;
}

function named(cards: SiteCard[]): string {
  return `${counted(cards.length, "card")} (${firstFew(cards.map(({ name, uid }) => name || uid))})`;
}
