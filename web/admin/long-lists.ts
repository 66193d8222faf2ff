/** The unit's long lists, whole. */

import { getWhole } from "./api.js";
import type { Card, UnitEvent } from "./types.js";

export async function allCards(): Promise<Card[]> {
  return (await getWhole<{ cards: Card[] }>("cards")).cards;
}

/** Oldest first. */
export async function recordsFrom(seq: number): Promise<UnitEvent[]> {
  return (await getWhole<{ records: UnitEvent[] }>(`ledger?from=${seq}`)).records;
}
