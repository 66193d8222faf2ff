/** Compares a sector's trailer with a wanted one. A card hides its keys, so those are tried instead of read. */

import { sameBytes } from "../../src/bytes.js";
import { decodeTrailer, isKeyBUsable, trailerOf, trailerRights } from "../../src/mifare/index.js";
import type { Job } from "../../src/reader/job.js";
import type { HeldCard, Key } from "./held-card.js";

const keyAIn = (trailer: Uint8Array): Key => ({ type: "A", bytes: trailer.slice(0, 6) });
const keyBIn = (trailer: Uint8Array): Key => ({ type: "B", bytes: trailer.slice(10) });
const sameBits = (a: Uint8Array, b: Uint8Array): boolean => sameBytes(a.subarray(6, 10), b.subarray(6, 10));

export function* holdsTrailer(card: HeldCard, sector: number, wanted: Uint8Array): Job<boolean> {
  if (!(yield* card.opens(sector, keyAIn(wanted)))) return false;
  const found = yield* card.read(trailerOf(sector), keyAIn(wanted));
  // A sector with malformed access bits takes its key and then refuses every read.
  if (!found) return !decodeTrailer(wanted);
  return sameBits(found, wanted) && (yield* holdsKeyB(card, sector, found, wanted));
}

/** Whether this key can write the whole trailer. A card silently skips the parts that a key may not write. */
export function* mayWriteTrailer(card: HeldCard, sector: number, wanted: Uint8Array, key: Key): Job<boolean> {
  const found = yield* card.read(trailerOf(sector), key);
  const conditions = found && decodeTrailer(found)?.conditions;
  if (!conditions) return false;
  const { writeKeyA, writeBits, writeKeyB } = trailerRights(conditions[3]);
  return (
    (writeBits.includes(key.type) || sameBits(found, wanted)) &&
    (writeKeyA.includes(key.type) || (yield* card.opens(sector, keyAIn(wanted)))) &&
    (writeKeyB.includes(key.type) || (yield* holdsKeyB(card, sector, found, wanted)))
  );
}

function* holdsKeyB(card: HeldCard, sector: number, found: Uint8Array, wanted: Uint8Array): Job<boolean> {
  const conditions = decodeTrailer(found)?.conditions;
  if (conditions && !isKeyBUsable(conditions)) return sameBytes(found.subarray(10), wanted.subarray(10));
  return yield* card.opens(sector, keyBIn(wanted));
}
