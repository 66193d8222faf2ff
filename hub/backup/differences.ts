/** What the units' lists show of the changes that a restored backup has missed. */

import { z } from "zod";
import type { Hub } from "../hub.js";
import { unitsService } from "../units/units.js";

const MAX_LISTED = 100;

const CARDS = z.object({
  count: z.number(),
  first: z.array(z.object({ uid: z.string(), name: z.string(), units: z.array(z.string()) })),
});

export const DIFFERENCES = z.object({
  admitted: CARDS.describe("The hub would let these in, where a unit now refuses or limits them otherwise"),
  refused: CARDS.describe("The hub would refuse these, or does not know them"),
  uncompared: z.array(z.string()).describe("The units whose list has not been read"),
});

type Card = z.infer<typeof CARDS>["first"][number];

export function differencesOf(hub: Hub): z.infer<typeof DIFFERENCES> {
  const { switchboard, feed } = hub.service(unitsService);
  const [admitted, refused] = [new Map<string, Card>(), new Map<string, Card>()];
  const uncompared = [];
  for (const contact of switchboard.contacts) {
    const { isCompared, waiting } = contact.link.cards;
    if (!isCompared) uncompared.push(contact.unit.name);
    const wanted = feed.listOf(contact)?.cards.filter(({ uid }) => waiting.has(uid));
    const byUid = new Map(wanted?.map((card) => [card.uid, card]));
    for (const uid of wanted ? waiting : []) {
      const { enabled, name = "" } = byUid.get(uid) ?? {};
      const cards = enabled ? admitted : refused;
      const card = cards.get(uid) ?? { uid, name, units: [] };
      card.units.push(contact.unit.name);
      cards.set(uid, card);
    }
  }
  const listed = (cards: Map<string, Card>): z.infer<typeof CARDS> => ({
    count: cards.size,
    first: [...cards.values()].slice(0, MAX_LISTED),
  });
  return { admitted: listed(admitted), refused: listed(refused), uncompared };
}
