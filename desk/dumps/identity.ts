/** What block 0 says about a card. Only the UID is dependable: makers put what they like after it. */

import { type CardSize, sizeFromSak } from "../../src/mifare/index.js";
import { blockSpan, type Dump, type Identity, knownBytes } from "./dump.js";

export const UID_LENGTHS: readonly number[] = [4, 7];

const USUAL_SAK: Readonly<Record<CardSize, number>> = { mini: 0x09, "1k": 0x08, "4k": 0x18 };
const ATQA_LONG_UID = 0x40;
const NXP = 0x04;

/** The stated identity. What is missing comes from block 0 (the UID) and the card's size (ATQA and SAK). */
export function identityOf(dump: Dump): Identity & { atqa: number; sak: number } {
  const uid = dump.uid ?? uidInBlock0(dump);
  const atqa = dump.atqa ?? (uid?.length === 7 ? ATQA_LONG_UID : 0) | (dump.size === "4k" ? 0x02 : 0x04);
  return { uid, atqa, sak: dump.sak ?? USUAL_SAK[dump.size] };
}

/** The check byte that follows a 4-byte UID. */
export function bccOf(uid: Uint8Array): number {
  return uid[0] ^ uid[1] ^ uid[2] ^ uid[3];
}

/** The byte of block 0 in which most makers put the SAK. */
export function sakInBlock0(dump: Dump): { offset: number; sak: number } | undefined {
  const length = identityOf(dump).uid?.length;
  const offset = length === 4 ? 5 : length;
  return offset !== undefined && dump.known[offset] ? { offset, sak: dump.bytes[offset] } : undefined;
}

/** The size that the stated SAK names, or else the one that block 0 suggests. */
export function sizeHint(dump: Dump): CardSize | undefined {
  const sak = dump.sak ?? sakInBlock0(dump)?.sak;
  return sak === undefined ? undefined : sizeFromSak(sak);
}

function uidInBlock0(dump: Dump): Uint8Array | undefined {
  const block = knownBytes(dump, blockSpan(0));
  return knownBytes(dump, [0, block && hasLongUid(block) ? 7 : 4]);
}

/** A 7-byte UID has no BCC, and is followed by the SAK and an ATQA that says so. */
function hasLongUid(block: Uint8Array): boolean {
  const fits = sizeFromSak(block[7]) !== undefined && (block[8] & 0xc0) === ATQA_LONG_UID && block[9] === 0;
  // One 7-byte UID in 256 has a fifth byte that looks like a valid BCC.
  return fits && (block[0] === NXP || bccOf(block) !== block[4]);
}
