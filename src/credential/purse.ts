/**
 * The purse: two sealed states, the even counter in the sector's second block and the odd one in its third.
 * Each change overwrites the older, so one Write commits it and a torn one leaves the purse as it was.
 */

import { viewOf } from "../bytes.js";
import { lazy } from "../lazy.js";
import { firstBlockOf } from "../mifare/geometry.js";
import type { Job } from "../reader/job.js";
import type { CardSession } from "../reader/session.js";
import type { CardKeys } from "./keys.js";

const BODY_BYTES = 10;
export const MAX_MONEY = 0x7fffffff;

/** Stands for the till in a state that only moved the counter on, with the balance as it was. */
export const MOVED_ON = 0xffff;

export interface PurseState {
  balance: number;
  counter: number;
  /** The till that wrote this state, 0 if issuing did, or MOVED_ON. */
  till: number;
}

export interface Purse {
  current: PurseState;
  /** Undefined after a torn write. */
  previous: PurseState | undefined;
}

/** The two numbers differ in two bits, so no flipped bit sends a Write onto the state that must survive it. */
export function purseBlock(keys: CardKeys, counter: number): number {
  return firstBlockOf(keys.sector) + 1 + (counter & 1);
}

export function decodePurseState(keys: CardKeys, slot: 0 | 1, block: Uint8Array): PurseState | undefined {
  const body = keys.unseal(block, BODY_BYTES);
  if (!body) return undefined;
  const view = viewOf(body);
  const counter = view.getUint32(4, true);
  if ((counter & 1) !== slot) return undefined;
  return { balance: view.getUint32(0, true), counter, till: view.getUint16(8, true) };
}

export function purseOf(even: PurseState | undefined, odd: PurseState | undefined): Purse | undefined {
  const [current, previous] = (even?.counter ?? -1) > (odd?.counter ?? -1) ? [even, odd] : [odd, even];
  return current && { current, previous };
}

/** The sector must be open. `meanwhile` runs during the first Read, whose seal is checked during the second. */
export function* readPurse(
  card: CardSession,
  keys: CardKeys,
  meanwhile?: () => void,
): Job<Purse | undefined> {
  const decodeEven = (block: Uint8Array): PurseState | undefined => decodePurseState(keys, 0, block);
  card.prepareAnother(meanwhile);
  const evenBlock = yield* card.read(purseBlock(keys, 0));
  const even = lazy(() => decodeEven(evenBlock));
  card.meanwhile(even);
  const odd = yield* card.readDecoded(purseBlock(keys, 1), (block) => decodePurseState(keys, 1, block));
  return purseOf(even() ?? (yield* card.readDecoded(purseBlock(keys, 0), decodeEven, evenBlock)), odd);
}

/** `meanwhile` runs while the block is read back. */
export function writePurse(
  card: CardSession,
  keys: CardKeys,
  state: PurseState,
  meanwhile?: () => void,
): Job {
  const body = new Uint8Array(BODY_BYTES);
  const view = viewOf(body);
  view.setUint32(0, state.balance, true);
  view.setUint32(4, state.counter, true);
  view.setUint16(8, state.till, true);
  return card.store(purseBlock(keys, state.counter), keys.seal(body), meanwhile);
}

/** Writes the state again if its block no longer holds it. */
export function* mendPurse(card: CardSession, keys: CardKeys, state: PurseState): Job {
  const slot = (state.counter & 1) as 0 | 1;
  const held = yield* card.readDecoded(purseBlock(keys, slot), (block) =>
    decodePurseState(keys, slot, block),
  );
  if (!held) yield* writePurse(card, keys, state);
}
