/**
 * The door pass: a sealed counter in the sector's first block, and a spare in its second.
 * The spare is brought up to date before the first is touched, so a torn write never costs both.
 */

import { int32Bytes, viewOf } from "../bytes.js";
import { firstBlockOf } from "../mifare/geometry.js";
import type { Job } from "../reader/job.js";
import type { CardSession } from "../reader/session.js";
import { LAST_COUNTER } from "./counter.js";
import type { CardKeys } from "./keys.js";

const BODY_BYTES = 4;

export interface Pass {
  counter: number;
  /** The first block was torn or behind, so the spare is the one good copy. */
  fromSpare: boolean;
}

function readCounter(card: CardSession, keys: CardKeys, place: 0 | 1): Job<number | undefined> {
  return card.readDecoded(firstBlockOf(keys.sector) + place, (block) => {
    const body = keys.unseal(block, BODY_BYTES);
    return body && viewOf(body).getUint32(0, true);
  });
}

/** The sector must be open. One Read suffices unless the first block is torn or below `expected`. */
export function* readPass(card: CardSession, keys: CardKeys, expected: number): Job<Pass | undefined> {
  const first = yield* readCounter(card, keys, 0);
  if (first !== undefined && first >= expected) return { counter: first, fromSpare: false };
  const spare = yield* readCounter(card, keys, 1);
  if (spare !== undefined && spare > (first ?? -1)) return { counter: spare, fromSpare: true };
  return first === undefined ? undefined : { counter: first, fromSpare: false };
}

/** Past both blocks: a hasty tap leaves the spare ahead, and a copy made then would live on by it. */
export function* nextCounter(card: CardSession, keys: CardKeys, { counter, fromSpare }: Pass): Job<number> {
  const spare = fromSpare ? counter : ((yield* readCounter(card, keys, 1)) ?? counter + 1);
  return Math.min(Math.max(counter, spare) + 1, LAST_COUNTER);
}

/** When this returns, the first block holds `counter`. */
export function* writePass(card: CardSession, keys: CardKeys, found: Pass | undefined, counter: number): Job {
  const block = keys.seal(int32Bytes(counter));
  if (!found?.fromSpare) yield* card.store(firstBlockOf(keys.sector) + 1, block);
  yield* card.store(firstBlockOf(keys.sector), block);
}
