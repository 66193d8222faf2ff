import { CARD_FIELDS, type CardJson } from "../../src/model/cards.js";

export type ListedCard = CardJson;

export function isSameCard(a: ListedCard, b: ListedCard): boolean {
  return CARD_FIELDS.every((field) => a[field] === b[field]);
}

export function sortedByUid(cards: Iterable<ListedCard>): ListedCard[] {
  return [...cards].sort((a, b) => Number(a.uid > b.uid) - Number(a.uid < b.uid));
}
