/**
 * What the counter table's entries mean. A card's UID leads to the highest counter seen on it, with the top
 * bit telling a purse's from a pass's: a unit may change its mode. A till stores its payment ids under keys
 * that no card can have.
 */

import type { Board } from "../board/board.js";
import { LAST_COUNTER } from "../credential/counter.js";
import type { Field } from "../reader/field.js";
import type { Job } from "../reader/job.js";
import { StoreError } from "../store/index.js";
import { elapsedMs } from "../ticks.js";
import { AFTER_STALL_MS, STALL_MS, type Storage, orElse } from "./storage.js";

/** More than it takes to compact the largest counter table. */
const MAX_SLICES = 80_000;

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

/**
 * Maintenance normally waits for an idle reader, and a queue at the door can hold it off until the table takes
 * no more. It then runs here: a counter that is dropped leaves the card's copies good. A full or failing table
 * does drop it, which locks nobody out.
 */
export function* rememberPass(
  { storage, board, field }: { storage: Storage; board: Board; field: Field },
  uid: number,
  counter: number,
): Job {
  for (let slices = 0; slices < MAX_SLICES; slices++) {
    try {
      return storage.counters.set(uid, counterEntry("door", counter));
    } catch (error) {
      if (!(error instanceof StoreError)) throw error;
      if (error.code !== "busy" || storage.failing) return;
    }
    const startedAt = board.timers.ticks();
    storage.maintain();
    field.stalled();
    yield elapsedMs(startedAt, board.timers.ticks()) > STALL_MS ? AFTER_STALL_MS : 1;
  }
}
