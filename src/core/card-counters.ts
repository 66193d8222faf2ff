/**
 * What the counter table's entries mean. A card's UID leads to the highest counter seen on it, with the top
 * bit telling a purse's from a pass's: a unit may change its mode. A till stores its payment ids under keys
 * that no card can have.
 */

import { LAST_COUNTER } from "../credential/counter.js";
import { orElse, type Storage } from "./storage.js";

export type CounterKind = "door" | "purse";

export function counterEntry(kind: CounterKind, counter: number): number {
  return kind === "purse" ? counter + LAST_COUNTER + 1 : counter;
}

/** 0 if there is none. A damaged entry is forgotten, since a lost counter must lock nobody out. */
export function rememberedCounter(
  storage: Pick<Storage, "counters">,
  kind: CounterKind,
  uid: number,
): number {
  const entry = orElse(() => storage.counters.get(uid), undefined) ?? 0;
  return entry > LAST_COUNTER === (kind === "purse") ? entry & LAST_COUNTER : 0;
}

/** Best effort: a counter that is not stored is only lower than it might be. */
export function rememberPass(storage: Storage, uid: number, counter: number): void {
  orElse(() => storage.counters.set(uid, counterEntry("door", counter)), undefined);
}
