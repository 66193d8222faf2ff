/** Listed cards by UID, asked for one at a time: the unit has few connections. */

import { get } from "./api.js";
import type { Card } from "./types.js";

const known = new Map<string, Promise<Card | undefined>>();
let queue: Promise<unknown> = Promise.resolve();

/** Fetches a page of the list that starts at this UID, so that an unlisted card causes no 404. */
async function fetchCard(uid: string): Promise<Card | undefined> {
  const before = parseInt(uid, 16) - 1;
  const after = before < 0 ? undefined : before.toString(16).padStart(8, "0");
  return (await get<{ cards: Card[] }>("cards", { after, limit: 1 })).cards.find((card) => card.uid === uid);
}

export function lookUpCard(uid: string): Promise<Card | undefined> {
  let card = known.get(uid);
  if (!card) {
    known.set(uid, (card = queue.then(() => fetchCard(uid))));
    queue = card.catch(() => known.delete(uid));
  }
  return card;
}

export function forgetCards(): void {
  known.clear();
}
