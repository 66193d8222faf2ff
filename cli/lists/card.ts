import type { CardJson } from "../../src/admin/card-json.js";

export type ListedCard = CardJson;

const FIELDS = ["uid", "name", "enabled", "schedule", "from", "until", "unbound"] as const;

export function isSameCard(a: ListedCard, b: ListedCard): boolean {
  return FIELDS.every((field) => a[field] === b[field]);
}

export function sortedByUid(cards: Iterable<ListedCard>): ListedCard[] {
  return [...cards].sort((a, b) => Number(a.uid > b.uid) - Number(a.uid < b.uid));
}
