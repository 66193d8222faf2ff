/** The hub's cards as the site's own list, from which the command line gives each unit what the hub gives it. */

import type { DoorRight, SiteCard } from "../../desk/lists/index.js";
import { type Lists, listedCard } from "../groups/lists.js";
import { EVERY_DOOR, TILLS } from "../groups/places.js";

export function siteCards({ rows, rules }: Lists, doorNames: string[]): SiteCard[] {
  const doors = [...doorNames].sort();
  const isSameEverywhere = (groupIds: string): boolean => {
    const rights = rules.rightsOf(groupIds);
    const everywhere = rights.get(EVERY_DOOR);
    return (
      everywhere === rules.atTills(groupIds) &&
      [...rights].every(([place, it]) => place === TILLS || it === everywhere)
    );
  };
  // Units of earlier releases can follow only a list without rights by door.
  const isPlain = rows.every(({ groupIds, barred }) => barred || isSameEverywhere(groupIds));
  const shared = new Map<string, DoorRight[]>();
  const doorsOf = (groupIds: string, lost: number): DoorRight[] => {
    const key = groupIds + lost;
    if (shared.has(key)) return shared.get(key)!;
    const rights = doors.flatMap((door) => {
      const right = rules.atDoor(groupIds, door) ?? (lost ? "always" : undefined);
      if (!right) return [];
      return right === "always" || right === rules.atTills(groupIds)
        ? { door }
        : { door, schedule: right.name };
    });
    shared.set(key, rights);
    return rights;
  };
  return rows.map((row) => {
    const card = listedCard(row, rules.atTills(row.groupIds));
    return isPlain ? card : { ...card, doors: doorsOf(row.groupIds, row.lost) };
  });
}
