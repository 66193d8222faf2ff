/**
 * The ledger and the card list as they lie in flash, cut into frames for a download. The unit decodes and checks
 * nothing: the receiver does. docs/reference/compact-form.md gives the format.
 */

import { int32Bytes, joinBytes } from "../bytes.js";
import type { LedgerRing } from "./ledger-ring.js";
import { type Medium, SECTOR_BYTES } from "./medium.js";
import type { TableBank } from "./table-bank.js";

/** A frame's first byte. A change to what one holds, or to the flash's format, takes a new number. */
export const FRAMES = Object.freeze({
  end: 1,
  sector: 2,
  bytes: 3,
  schedule: 4,
  run: 5,
  change: 6,
  revoked: 7,
});
export const FRAME_HEAD_BYTES = 3;

/** A download holds one frame while its client is slow. */
const PIECE_BYTES = SECTOR_BYTES / 2;
/** Small enough to keep a request short, and a damaged ledger's detour through JSON too. */
const SECTORS_PER_REPLY = 32;

export function frame(kind: number, ...parts: ArrayLike<number>[]): Uint8Array {
  const bytes = joinBytes([kind, 0, 0], ...parts);
  const length = bytes.length - FRAME_HEAD_BYTES;
  bytes[1] = length;
  bytes[2] = length >> 8;
  return bytes;
}

/** From the sector that holds record `from`. It stops short at a sector that is damaged or has just given way. */
export function* ledgerFrames(ring: LedgerRing, medium: Medium, from: number): Generator<Uint8Array> {
  let opening = from < ring.nextSeq ? (ring.openingFor(from) ?? ring.oldest) : undefined;
  for (let left = SECTORS_PER_REPLY; opening && left > 0; left--) {
    const { ordinal, firstSeq } = opening;
    const isHead = ordinal === ring.head;
    opening = isHead ? undefined : ring.opening(ordinal + 1);
    const endSeq = isHead ? ring.nextSeq : opening?.firstSeq;
    if (endSeq === undefined) break;
    yield frame(FRAMES.sector, int32Bytes(ordinal), int32Bytes(firstSeq), int32Bytes(endSeq));
    for (let at = 0; at < SECTOR_BYTES && ordinal >= (ring.oldest?.ordinal ?? Infinity); at += PIECE_BYTES)
      yield frame(FRAMES.bytes, medium.read(ring.offsetOf(ordinal) + at, PIECE_BYTES));
  }
  yield frame(FRAMES.end, int32Bytes(ring.nextSeq));
}

function runFrame(bank: TableBank, progress: { position: number }): Uint8Array {
  const { count, slots, values } = bank.index.run(progress.position, PIECE_BYTES);
  progress.position += count;
  return frame(FRAMES.run, [count], slots, values);
}

/**
 * The index, and then the journal that amends it: in that order, no change made meanwhile leaves a card out. The
 * caller must stop as soon as the bank is no longer in force, as it may then be erased.
 */
export function* tableFrames(bank: TableBank): Generator<Uint8Array> {
  for (const progress = { position: 0 }; progress.position < bank.index.count;)
    yield runFrame(bank, progress);
  for (let key = bank.journal.keyAfter(-1); key !== undefined; key = bank.journal.keyAfter(key))
    yield frame(FRAMES.change, int32Bytes(key), bank.lookup(key).value ?? []);
}
