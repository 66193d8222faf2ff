/** What this tab knows of the unit's cards. Requests go one at a time: the unit has few connections. */

import { sortedByName } from "../../desk/lists/card-search.js";
import type { AdminAction } from "../../src/model/records.js";
import { get } from "./api.js";
import { allCards } from "./long-lists.js";
import type { Card, UnitEvent } from "./types.js";

/** These change many cards at once, or the names of their schedules. */
const SWEEPING: AdminAction[] = ["list-replaced", "restored", "schedule"];
/** More single look-ups would take longer than the whole list. */
const MAX_STALE = 20;

const known = new Map<string, Promise<Card | undefined>>();
let queue: Promise<unknown> = Promise.resolve();
let list: Promise<Map<string, Card>> | undefined;
/** The UIDs that have changed since `list` was asked for. */
const stale = new Set<string>();

/** Fetches a page of the list that starts at this UID, so that an unlisted card causes no 404. */
export async function fetchCard(uid: string): Promise<Card | undefined> {
  const before = parseInt(uid, 16) - 1;
  const after = before < 0 ? undefined : before.toString(16).padStart(8, "0");
  return (await get<{ cards: Card[] }>("cards", { after, limit: 1 })).cards.find((card) => card.uid === uid);
}

export function lookUpCard(uid: string): Promise<Card | undefined> {
  if (list && !stale.has(uid)) return list.then((cards) => cards.get(uid));
  let card = known.get(uid);
  if (!card) {
    known.set(uid, (card = queue.then(() => fetchCard(uid))));
    queue = card.catch(() => known.delete(uid));
  }
  return card;
}

async function mended(earlier: typeof list, uids: string[]): Promise<Map<string, Card>> {
  if (!earlier || uids.length > MAX_STALE) return new Map((await allCards()).map((card) => [card.uid, card]));
  const cards = await earlier;
  for (const uid of uids) {
    const card = await fetchCard(uid);
    if (card) cards.set(uid, card);
    else cards.delete(uid);
  }
  return cards;
}

/** Every card, by name. The list is downloaded once, and after that only what has changed. */
export async function listedCards(): Promise<Card[]> {
  const asked = (list = mended(list, [...stale]));
  stale.clear();
  try {
    return sortedByName((await asked).values());
  } catch (error) {
    if (list === asked) list = undefined;
    throw error;
  }
}

export function changesCards({ event, uid, action }: UnitEvent): boolean {
  return event === "admin" && (uid !== undefined || SWEEPING.includes(action as AdminAction));
}

/** With no UID, all of them. */
export function forgetCard(uid?: string): void {
  known.clear();
  if (uid) stale.add(uid);
  else list = undefined;
}
