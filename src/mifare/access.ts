/** Access bits, as the MF1S50yyX/V1 data sheet gives them. A condition is C1 C2 C3 read as a binary number. */

import { checkBytes, checkInteger } from "../check.js";

/** The conditions of a sector's three groups of data blocks, and then of its trailer. */
export type AccessConditions = readonly [number, number, number, number];

/** The keys that may do a thing; "" is none. */
export type Keys = "" | "A" | "B" | "AB";

export interface DataRights {
  read: Keys;
  write: Keys;
  increment: Keys;
  /** Covers transfer and restore too. */
  decrement: Keys;
}

/** Key A can never be read. */
export interface TrailerRights {
  writeKeyA: Keys;
  readBits: Keys;
  writeBits: Keys;
  readKeyB: Keys;
  writeKeyB: Keys;
}

const DATA_RIGHTS: readonly (readonly Keys[])[] = Object.freeze([
  ["AB", "AB", "AB", "AB"],
  ["AB", "", "", "AB"],
  ["AB", "", "", ""],
  ["B", "B", "", ""],
  ["AB", "B", "", ""],
  ["B", "", "", ""],
  ["AB", "B", "B", "AB"],
  ["", "", "", ""],
]);

const TRAILER_RIGHTS: readonly (readonly Keys[])[] = Object.freeze([
  ["A", "A", "", "A", "A"],
  ["A", "A", "A", "A", "A"],
  ["", "A", "", "A", ""],
  ["B", "AB", "B", "", "B"],
  ["B", "AB", "", "", "B"],
  ["", "AB", "B", "", ""],
  ["", "AB", "", "", ""],
  ["", "AB", "", "", ""],
]);

/** Where the trailer lets key B be read, that key opens nothing, whatever this says: see `isKeyBUsable`. */
export function dataRights(condition: number): DataRights {
  const [read, write, increment, decrement] = DATA_RIGHTS[checkInteger("condition", condition, 0, 7)];
  return { read, write, increment, decrement };
}

export function trailerRights(condition: number): TrailerRights {
  const row = TRAILER_RIGHTS[checkInteger("condition", condition, 0, 7)];
  const [writeKeyA, readBits, writeBits, readKeyB, writeKeyB] = row;
  return { writeKeyA, readBits, writeBits, readKeyB, writeKeyB };
}

export function isKeyBUsable(conditions: AccessConditions): boolean {
  return trailerRights(conditions[3]).readKeyB === "";
}

/** True if no key could ever change these access bits again. */
export function isSelfLocking(conditions: AccessConditions): boolean {
  return trailerRights(conditions[3]).writeBits === "";
}

/** Gives bytes 6 to 8 of a trailer. */
export function encodeAccessBits(conditions: AccessConditions): Uint8Array {
  let [c1, c2, c3] = [0, 0, 0];
  for (let group = 0; group < 4; group++) {
    const condition = checkInteger("condition", conditions[group], 0, 7);
    c1 |= (condition >> 2) << group;
    c2 |= ((condition >> 1) & 1) << group;
    c3 |= (condition & 1) << group;
  }
  return Uint8Array.of(~((c2 << 4) | c1), (c1 << 4) | (~c3 & 15), (c3 << 4) | c2);
}

/** Takes bytes 6 to 8 of a trailer. Gives undefined if they are malformed, which kills a sector for good. */
export function decodeAccessBits(bits: Uint8Array): AccessConditions | undefined {
  checkBytes("access bits", bits, 3);
  const [c1, c2, c3] = [bits[1] >> 4, bits[2] & 15, bits[2] >> 4];
  if ((bits[0] ^ ((c2 << 4) | c1)) !== 0xff || ((bits[1] & 15) ^ c3) !== 15) return undefined;
  const of = (group: number): number =>
    (((c1 >> group) & 1) << 2) | (((c2 >> group) & 1) << 1) | ((c3 >> group) & 1);
  return [of(0), of(1), of(2), of(3)];
}
