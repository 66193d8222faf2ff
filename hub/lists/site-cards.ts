/** The hub's cards as the site's own list, from which the command line gives each unit what the hub gives it. */

import { type DoorRight, type SiteCard, formatCardList } from "../../desk/lists/index.js";
import { type Lists, listedCard } from "../groups/lists.js";
import { EVERY_DOOR, TILLS } from "../groups/places.js";
import { entryIn } from "../groups/maps.js";

const CARDS_PER_PAGE = 1000;

/** The text of cards.csv, in pieces. */
export function* siteListText(lists: Lists, doorNames: string[]): Generator<Buffer> {
  let isFirst = true;
  for (const cards of siteCards(lists, doorNames)) {
    const text = formatCardList(cards);
    yield Buffer.from(isFirst ? text : text.slice(text.indexOf("\n") + 1));
    isFirst = false;
  }
}

/** In pages, of which there is at least one. */
export function* siteCards(lists: Lists, doorNames: string[]): Generator<SiteCard[]> {
  const { rules } = lists;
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
  const isPlain = lists.memberships.every(isSameEverywhere);
  const shared = new Map<string, DoorRight[]>();
  const doorsOf = (groupIds: string): DoorRight[] =>
    doors.flatMap((door) => {
      const right = rules.atDoor(groupIds, door);
      if (!right) return [];
      return right === "always" || right === rules.atTills(groupIds)
        ? { door }
        : { door, schedule: right.name };
    });
  for (let after = -1; ;) {
    const rows = lists.rowsAfter(after, CARDS_PER_PAGE);
    yield rows.map((row) => {
      const card = listedCard(row, rules.atTills(row.groupIds));
      return isPlain ? card : { ...card, doors: entryIn(shared, row.groupIds, () => doorsOf(row.groupIds)) };
    });
    if (rows.length < CARDS_PER_PAGE) return;
    after = rows[CARDS_PER_PAGE - 1].uid;
  }
}
