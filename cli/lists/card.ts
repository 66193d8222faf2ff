export interface ListedCard {
  /** 8 upper-case hex digits, in the order that the card sends them. */
  uid: string;
  /** At most 96 bytes of UTF-8. */
  name: string;
  enabled: boolean;
  schedule?: string;
  /** YYYY-MM-DD, local and inclusive. */
  from?: string;
  until?: string;
  /** One of several cards that a shortened esp-rfid UID may stand for. */
  unbound?: true;
}

const FIELDS = ["uid", "name", "enabled", "schedule", "from", "until", "unbound"] as const;

export function isSameCard(a: ListedCard, b: ListedCard): boolean {
  return FIELDS.every((field) => a[field] === b[field]);
}

export function sortedByUid(cards: Iterable<ListedCard>): ListedCard[] {
  return [...cards].sort((a, b) => Number(a.uid > b.uid) - Number(a.uid < b.uid));
}
