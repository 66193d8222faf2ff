import { CARD_FIELDS, type CardJson } from "../../src/model/cards.js";

/** A card as a unit holds it. */
export type ListedCard = CardJson;

export interface DoorRight {
  /** The door's name in the site's settings. */
  door: string;
  /** At this door, in place of the card's own. */
  schedule?: string;
}

/** A card as the site holds it. In one list, all cards have `doors` or none has. */
export interface SiteCard extends ListedCard {
  /** In ascending order of name. Absent in a list without rights by door, whose cards open every door. */
  doors?: DoorRight[];
}

export function isByDoor(cards: readonly SiteCard[]): boolean {
  return cards.some(({ doors }) => doors);
}

export function isSameCard(a: SiteCard, b: SiteCard): boolean {
  return CARD_FIELDS.every((field) => a[field] === b[field]) && isSameRights(a.doors, b.doors);
}

function isSameRights(a?: DoorRight[], b?: DoorRight[]): boolean {
  if (!a || !b) return a === b;
  return (
    a.length === b.length && a.every((it, at) => it.door === b[at].door && it.schedule === b[at].schedule)
  );
}

export function sortedByUid<Card extends ListedCard>(cards: Iterable<Card>): Card[] {
  return [...cards].sort((a, b) => Number(a.uid > b.uid) - Number(a.uid < b.uid));
}

export function sortedByDoor(rights: Iterable<DoorRight>): DoorRight[] {
  return [...rights].sort((a, b) => Number(a.door > b.door) - Number(a.door < b.door));
}
