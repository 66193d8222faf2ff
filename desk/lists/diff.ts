import { isSameCard, sortedByUid, type SiteCard } from "./card.js";

/** Each array is in ascending order of UID. */
export interface CardListDiff {
  added: SiteCard[];
  removed: SiteCard[];
  changed: { before: SiteCard; after: SiteCard }[];
  unchanged: number;
}

export function diffCardLists(before: Iterable<SiteCard>, after: Iterable<SiteCard>): CardListDiff {
  const unmatched = new Map(Array.from(before, (card) => [card.uid, card]));
  const added: CardListDiff["added"] = [];
  const changed: CardListDiff["changed"] = [];
  let unchanged = 0;
  for (const card of sortedByUid(after)) {
    const old = unmatched.get(card.uid);
    unmatched.delete(card.uid);
    if (!old) added.push(card);
    else if (isSameCard(old, card)) unchanged++;
    else changed.push({ before: old, after: card });
  }
  return { added, removed: sortedByUid(unmatched.values()), changed, unchanged };
}
