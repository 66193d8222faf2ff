/** What each unit is given of a site's list: always a plain list, which knows nothing of other doors. */

import type { ListedCard, SiteCard } from "./card.js";

export interface UnitRole {
  name: string;
  mode: "door" | "till";
}

/** Undefined if the unit does not list the card. A till lists all, as it accepts a card that it does not list. */
export function cardAt(card: SiteCard, { name, mode }: UnitRole): ListedCard | undefined {
  if (!card.doors) return card;
  if (mode === "till") return plainCard(card);
  const right = card.doors.find(({ door }) => door === name);
  // Every door knows a revoked card as such, so that nobody adds it there unawares.
  return right || !card.enabled ? plainCard(card, right?.schedule) : undefined;
}

export function partFor(cards: readonly SiteCard[], unit: UnitRole): ListedCard[] {
  return cards.flatMap((card) => cardAt(card, unit) ?? []);
}

export interface SharedPart {
  cards: ListedCard[];
  /** Cards that work, and are left out: they open no door that follows this list, and pay at any such till. */
  withheld: SiteCard[];
  /** Cards that work, and are listed with a limit that only some units should have. */
  narrowed: SiteCard[];
}

/** The list for units whose name is not known, so doors and tills alike. It opens no door that `cards` do not. */
export function sharedPart(cards: readonly SiteCard[], doors: readonly string[], today: string): SharedPart {
  const part: SharedPart = { cards: [], withheld: [], narrowed: [] };
  for (const card of cards) {
    if (!card.doors || !card.enabled) {
      part.cards.push(plainCard(card));
      continue;
    }
    const scheduleAt = new Map(card.doors.map(({ door, schedule }) => [door, schedule ?? card.schedule]));
    const schedules = new Set(doors.map((door) => scheduleAt.get(door)));
    const [schedule, rival] = [...schedules].filter(Boolean);
    if (doors.length > 0 && doors.every((door) => scheduleAt.has(door)) && !rival) {
      part.cards.push(plainCard(card, schedule));
      if (schedule !== card.schedule) part.narrowed.push(card);
    } else if ((card.from ?? today) > today || (card.until ?? today) < today) {
      // Left out, a card that is outside its dates would pay at a till.
      part.cards.push({ ...plainCard(card), enabled: false });
      if ((card.from ?? today) > today) part.narrowed.push(card);
    } else part.withheld.push(card);
  }
  return part;
}

function plainCard(card: SiteCard, schedule?: string): ListedCard {
  const plain = { ...card, ...(schedule && { schedule }) };
  delete plain.doors;
  return plain;
}
