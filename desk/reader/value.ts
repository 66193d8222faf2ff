/** Value blocks. A change is never blindly resent: the block is read to see what is left to do. */

import { viewOf } from "../../src/bytes.js";
import {
  GREATEST_VALUE,
  LEAST_VALUE,
  decodeValueBlock,
  encodeValueBlock,
  sectorOf,
} from "../../src/mifare/index.js";
import * as commands from "../../src/reader/commands.js";
import type { Job } from "../../src/reader/job.js";
import { type HeldCard, type Key, RefusalCounter, forbidden } from "./held-card.js";
import { MAX_TRIES, ifInterrupted, tooNoisy } from "./line.js";
import { storeBlock } from "./store.js";

export function* readValue(card: HeldCard, block: number, key: Key): Job<number> {
  const data = yield* readSettled(card, block, key);
  const found = decodeValueBlock(data);
  if (found) return found.value;
  const likely = majorityValue(data);
  throw new Error(
    likely === undefined
      ? `block ${block} holds no value: it never had one, or a write was torn; make it a value block with --set N`
      : `block ${block} is a torn value block, in which two of three copies say ${likely}; repair it with --set N`,
  );
}

export function* setValue(card: HeldCard, block: number, key: Key, value: number): Job {
  const address = decodeValueBlock(yield* card.mustRead(block, key))?.address ?? block;
  yield* storeBlock(card, { block, data: encodeValueBlock({ value, address }) }, key);
}

export interface ValueChange {
  previous: number;
  value: number;
}

export function* changeValue(card: HeldCard, block: number, key: Key, delta: number): Job<ValueChange> {
  const previous = yield* readValue(card, block, key);
  const change = { previous, value: previous + delta };
  if (change.value < LEAST_VALUE || change.value > GREATEST_VALUE) {
    throw new Error(
      `overflow: block ${block} holds ${previous}, and ${change.value} is outside ${LEAST_VALUE} to ${GREATEST_VALUE}, so nothing was changed; use a smaller amount`,
    );
  }
  yield* ifInterrupted(
    reach(card, block, key, change),
    `the change is unconfirmed, so read block ${block} before you repeat it: ${previous} means not done, ${change.value} means done`,
  );
  return change;
}

function* reach(card: HeldCard, block: number, key: Key, { previous, value }: ValueChange): Job {
  const refusals = new RefusalCounter();
  let held = previous;
  for (let tries = 0; held !== value; tries++) {
    if (tries === MAX_TRIES) throw tooNoisy();
    const mode = value > held ? "increment" : "decrement";
    const amount = Math.min(Math.abs(value - held), GREATEST_VALUE);
    const error = yield* card.tryOnce(sectorOf(block), key, commands.value(mode, block, amount, block));
    const found = decodeValueBlock(yield* readSettled(card, block, key));
    if (!found) {
      throw new Error(
        `block ${block} was torn as it changed from ${previous} to ${value}, and holds no value now; repair it with --set ${value}`,
      );
    }
    held = found.value;
    if (held === value) return;
    const refused = refusals.note(error);
    if (refused && held === previous) throw forbidden(key, `${mode} block ${block}`);
    // On a noisy line a garbled amount can pass the checksum; the next round makes up the difference.
    if (held !== previous && (refused || !card.line.noisy))
      throw new Error(
        `block ${block} went from ${previous} to ${held}, not to ${value}; correct it with --set ${value}`,
      );
  }
}

/** Reads an invalid value block again, in case the line corrupted it. */
function* readSettled(card: HeldCard, block: number, key: Key): Job<Uint8Array> {
  const data = yield* card.mustRead(block, key);
  return decodeValueBlock(data) ? data : yield* card.mustRead(block, key);
}

/** The value on which two of the three copies agree. One must be the inverted copy, or a blank block would pass. */
function majorityValue(data: Uint8Array): number | undefined {
  const [first, inverted, last] = [0, 4, 8].map((offset) => viewOf(data).getInt32(offset, true));
  return ~inverted === first || ~inverted === last ? ~inverted : undefined;
}
