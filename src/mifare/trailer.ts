import { joinBytes } from "../bytes.js";
import { checkBytes, checkInteger } from "../check.js";
import { type AccessConditions, decodeAccessBits, encodeAccessBits } from "./access.js";
import { BLOCK_BYTES, KEY_BYTES } from "./geometry.js";

export interface Trailer {
  keyA: Uint8Array;
  conditions: AccessConditions;
  /** Byte 9, which is free for any use. */
  userByte: number;
  keyB: Uint8Array;
}

export function factoryKey(): Uint8Array {
  return new Uint8Array(KEY_BYTES).fill(0xff);
}

export function factoryTrailer(): Uint8Array {
  return encodeTrailer({ keyA: factoryKey(), conditions: [0, 0, 0, 1], userByte: 0x69, keyB: factoryKey() });
}

export function encodeTrailer({ keyA, conditions, userByte, keyB }: Trailer): Uint8Array {
  return joinBytes(
    checkBytes("key A", keyA, KEY_BYTES),
    encodeAccessBits(conditions),
    [checkInteger("user byte", userByte, 0, 255)],
    checkBytes("key B", keyB, KEY_BYTES),
  );
}

/** Gives undefined if the access bits are malformed. */
export function decodeTrailer(block: Uint8Array): Trailer | undefined {
  const conditions = decodeAccessBits(checkBytes("trailer", block, BLOCK_BYTES).subarray(6, 9));
  return conditions && { keyA: block.slice(0, 6), conditions, userByte: block[9], keyB: block.slice(10) };
}
