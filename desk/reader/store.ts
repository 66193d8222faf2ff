/** Writes a block, and verifies it by reading it back. */

import { sameBytes } from "../../src/bytes.js";
import { type WriteOptions, isTrailer, sectorOf, uidFromBytes } from "../../src/mifare/index.js";
import { write } from "../../src/reader/commands.js";
import type { Job } from "../../src/reader/job.js";
import { type HeldCard, type Key, RefusalCounter, forbidden } from "./held-card.js";
import { MAX_TRIES, ifInterrupted, tooNoisy } from "./line.js";
import { holdsTrailer, mayWriteTrailer } from "./trailer.js";

/** How often a write may be acknowledged by the card and still read back wrong. */
const MAX_MISMATCHES = 3;

export interface BlockWrite {
  block: number;
  data: Uint8Array;
}

export function* storeBlock(card: HeldCard, wanted: BlockWrite, key: Key, options?: WriteOptions): Job {
  const { block, data } = wanted;
  const sector = sectorOf(block);
  yield* card.open(sector, key);
  if (isTrailer(block)) {
    // A trailer that is torn or garbled kills its sector, so none is written without need.
    if (yield* holdsTrailer(card, sector, data)) return;
    if (!(yield* mayWriteTrailer(card, sector, data, key)))
      throw forbidden(key, `make these changes to block ${block}`);
  }
  yield* ifInterrupted(
    writeUntilHeld(card, wanted, key, options),
    `block ${block} may hold the old data, the new or neither, so write it again`,
  );
}

function* writeUntilHeld(card: HeldCard, { block, data }: BlockWrite, key: Key, options?: WriteOptions): Job {
  const sector = sectorOf(block);
  const refusals = new RefusalCounter();
  let mismatches = 0;
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const error = yield* card.tryOnce(sector, key, write(block, data, options));
    if (block === 0) yield* card.findAgain(uidFromBytes(data.subarray(0, 4)));
    if (isTrailer(block)) {
      card.forgetKey();
      if (yield* holdsTrailer(card, sector, data)) return;
      if (!(yield* card.opens(sector, key)) || !(yield* card.read(block, key))) throw damagedTrailer(sector);
    } else if (sameBytes(yield* card.mustRead(block, key), data)) return;
    if (refusals.note(error)) throw block === 0 ? fixedUid() : forbidden(key, `write block ${block}`);
    if (!error && ++mismatches === MAX_MISMATCHES)
      throw new Error(
        `block ${block} reads back differently each time it is written; the card is worn, so replace it`,
      );
  }
  throw tooNoisy();
}

function damagedTrailer(sector: number): Error {
  return new Error(
    `the trailer of sector ${sector} was damaged as it was written, and is now neither the old nor the new; check the cable, and use another sector or card`,
  );
}

function fixedUid(): Error {
  return new Error("this card does not let block 0 be written, as is usual; leave block 0 out");
}
