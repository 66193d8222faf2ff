/** Reads a list that is to go straight to one unit, which must get no more than its own part. */

import { InputError } from "../errors.js";
import { type ListedCard, type UnitRole, cardAt, isByDoor, partFor } from "../lists/index.js";
import { quote } from "../wording.js";
import { type ListFileOptions, calendarOf, readListFile } from "./list-file.js";
import type { UnitFacts } from "./list-target.js";
import { PLAN_FILE, type SitePlan, doorsOf, roleOf, unitCalled } from "./plan.js";

export interface Addressee extends UnitFacts {
  /** For messages. */
  address: string;
  /** The name that the user gives it. */
  told?: string;
}

export interface UnitList {
  cards: ListedCard[];
  /** The UIDs that the file names, but not for this door. */
  withdrawn?: string[];
}

/** Without the site's `plan`, a file with rights by door is refused. */
export function readListForUnit(
  path: string,
  options: ListFileOptions,
  addressee: Addressee,
  plan: SitePlan | undefined,
): UnitList {
  if (!plan && addressee.told !== undefined)
    throw new InputError(`there is no ${PLAN_FILE} to look up ${quote(addressee.told)} in`, "choose-site");
  if (!plan) return readListFile(path, options);
  // Other doors may have schedules that this unit lacks.
  const schedules = [...new Set([...(options.schedules ?? []), ...calendarOf(plan).schedules])];
  const { cards, doorColumns } = readListFile(path, { ...options, schedules, doors: doorsOf(plan) });
  if (!isByDoor(cards) && addressee.told === undefined) return { cards };
  const role = roleAt(plan, addressee);
  if (role.mode === "door" && doorColumns && !doorColumns.includes(role.name))
    throw new InputError(`${path} has no column for the door "${role.name}"; add one`);
  const withdrawn = cards.filter((card) => !cardAt(card, role)).map(({ uid }) => uid);
  return { cards: partFor(cards, role), withdrawn };
}

function roleAt(plan: SitePlan, { address, mode, name = "", told }: Addressee): UnitRole {
  const own = unitCalled(plan, name);
  if (told === undefined && mode === "till") return { name, mode };
  const unit = told === undefined ? own : unitCalled(plan, told);
  if (!unit && told === undefined)
    throw new InputError(
      `the list has rights by door, and it is not known which door ${address} is`,
      "name-unit",
    );
  if (!unit)
    throw new InputError(
      `${PLAN_FILE} has no door or till ${quote(told ?? "")}; use ${plan.units.map((it) => it.name).join(", ")}`,
    );
  if (unit.settings.mode !== mode)
    throw new InputError(
      `${address} is a ${mode}, and "${unit.name}" is a ${unit.settings.mode}; check the address and the name`,
    );
  if (own && own !== unit)
    throw new InputError(
      `${address} calls itself "${name}", not "${unit.name}"; check the address, or correct its MQTT name`,
    );
  return roleOf(unit);
}
