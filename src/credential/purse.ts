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

export function purseOf(one: PurseState | undefined, other: PurseState | undefined): Purse | undefined {
  if (one && one.counter > (other?.counter ?? -1)) return { current: one, previous: other };
  return other && { current: other, previous: one };
}

/** What a till does while the purse is being read. */
export interface ReadAhead {
  /** The counter that the card probably holds, whose block is read first. */
  counter: number;
  duringFirst(): void;
  /** Is given the state that was read first, which the second may yet outdate. */
  duringSecond(first: PurseState): void;
}

/** The sector must be open. The first block's seal is checked while the second is read. */
export function* readPurse(card: CardSession, keys: CardKeys, ahead?: ReadAhead): Job<Purse | undefined> {
  const slot = ((ahead?.counter ?? 0) & 1) as 0 | 1;
  const otherSlot = (1 - slot) as 0 | 1;
  const decodeFirst = (block: Uint8Array): PurseState | undefined => decodePurseState(keys, slot, block);
  card.prepareAnother(ahead?.duringFirst);
  const firstBlock = yield* card.read(purseBlock(keys, slot));
  const decoded = lazy(() => decodeFirst(firstBlock));
  card.meanwhile(() => {
    const state = decoded();
    if (state) ahead?.duringSecond(state);
  });
  const second = yield* card.readDecoded(purseBlock(keys, otherSlot), (block) =>
    decodePurseState(keys, otherSlot, block),
  );
  const first = decoded() ?? (yield* card.readDecoded(purseBlock(keys, slot), decodeFirst, firstBlock));
  return purseOf(first, second);
}

export function sealPurse(keys: CardKeys, state: PurseState): Uint8Array {
  const body = new Uint8Array(BODY_BYTES);
  const view = viewOf(body);
  view.setUint32(0, state.balance, true);
  view.setUint32(4, state.counter, true);
  view.setUint16(8, state.till, true);
  return keys.seal(body);
}

export function writePurse(card: CardSession, keys: CardKeys, state: PurseState): Job {
  return card.store(purseBlock(keys, state.counter), sealPurse(keys, state));
}

/** Writes the state again if its block no longer holds it. */
export function* mendPurse(card: CardSession, keys: CardKeys, state: PurseState): Job {
  const slot = (state.counter & 1) as 0 | 1;
  const held = yield* card.readDecoded(purseBlock(keys, slot), (block) =>
    decodePurseState(keys, slot, block),
  );
  if (!held) yield* writePurse(card, keys, state);
}
