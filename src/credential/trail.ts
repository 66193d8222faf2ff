/**
 * The trail, in the purse sector's first block: the last state that each of three tills wrote. The purse keeps
 * only two states, so this is how a till learns later whether its unconfirmed write arrived. It holds no
 * money, and a purse works without it.
 */

import { sameBytes, viewOf } from "../bytes.js";
import { firstBlockOf } from "../mifare/geometry.js";
import type { Job } from "../reader/job.js";
import type { CardSession } from "../reader/session.js";
import type { CardKeys } from "./keys.js";
import { MOVED_ON, type PurseState } from "./purse.js";

const MAX_WRITES = 3;
const WRITE_BYTES = 3;
const SPAN_AT = MAX_WRITES * WRITE_BYTES;
const LAST_AT = SPAN_AT + 1;
const BODY_BYTES = LAST_AT + 4;
/** Only the low byte of `last` is stored. The MAC covers all four, and the purse gives the other three. */
const STORED_BYTES = LAST_AT + 1;
const MAX_AGE = 0xff;

type Write = Pick<PurseState, "till" | "counter">;

export interface Trail {
  /** Every state from `first` to `last` has been seen, so a till that wrote one of them is in `writes`. */
  first: number;
  last: number;
  /** Newest first, and one for a till. */
  writes: Write[];
}

/** Issuing and moving the counter on are never in doubt, so they leave no trail. */
export function isByTill({ till }: Write): boolean {
  return till !== 0 && till !== MOVED_ON;
}

/** Whether this till wrote the state with this counter. Undefined if the trail does not say. */
export function wasWritten(trail: Trail, { till, counter }: Write): boolean | undefined {
  const latest = trail.writes.find((write) => write.till === till)?.counter ?? -1;
  if (latest === counter) return true;
  return latest < counter && counter >= trail.first && counter <= trail.last ? false : undefined;
}

/** `states` follow one another, newest first, and the first is the purse's current one. */
export function extendTrail(trail: Trail | undefined, states: readonly PurseState[]): Trail {
  const last = states[0].counter;
  const oldest = last - states.length + 1;
  let first = trail && trail.last >= oldest - 1 ? Math.min(trail.first, oldest) : oldest;
  const writes: Write[] = [];
  for (const write of [...states, ...(trail?.writes.filter(({ counter }) => counter < oldest) ?? [])]) {
    if (!isByTill(write) || writes.some(({ till }) => till === write.till)) continue;
    if (writes.length < MAX_WRITES && last - write.counter <= MAX_AGE) writes.push(write);
    else first = Math.max(first, write.counter + 1);
  }
  return { first: Math.max(first, last - MAX_AGE), last, writes };
}

function decodeTrail(keys: CardKeys, block: Uint8Array, purseCounter: number): Trail | undefined {
  const body = block.slice(1, 1 + BODY_BYTES);
  const view = viewOf(body);
  const last = purseCounter - ((purseCounter - body[LAST_AT]) & MAX_AGE);
  view.setUint32(LAST_AT, last, true);
  if (!sameBytes(block, keys.seal(body, STORED_BYTES))) return undefined;
  const writes: Write[] = [];
  for (let at = 0; at < SPAN_AT; at += WRITE_BYTES)
    writes.push({ till: view.getUint16(at, true), counter: last - body[at + 2] });
  return { first: last - body[SPAN_AT], last, writes: writes.filter(isByTill) };
}

/** The sector must be open. Gives undefined if the trail is absent, torn, too old, or ahead of the purse. */
export function readTrail(card: CardSession, keys: CardKeys, purseCounter: number): Job<Trail | undefined> {
  return card.readDecoded(firstBlockOf(keys.sector), (block) => decodeTrail(keys, block, purseCounter));
}

export function writeTrail(card: CardSession, keys: CardKeys, { first, last, writes }: Trail): Job {
  const body = new Uint8Array(BODY_BYTES);
  const view = viewOf(body);
  writes.forEach(({ till, counter }, i) => {
    view.setUint16(i * WRITE_BYTES, till, true);
    body[i * WRITE_BYTES + 2] = last - counter;
  });
  body[SPAN_AT] = last - first;
  view.setUint32(LAST_AT, last, true);
  return card.write(firstBlockOf(keys.sector), keys.seal(body, STORED_BYTES));
}
