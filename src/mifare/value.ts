import { int32Bytes, joinBytes, sameBytes, viewOf } from "../bytes.js";
import { checkBytes, checkInteger } from "../check.js";
import { BLOCK_BYTES } from "./geometry.js";

export const LEAST_VALUE = -0x80000000;
export const GREATEST_VALUE = 0x7fffffff;

export interface ValueBlock {
  value: number;
  /** A byte that the card carries along and never interprets; by custom, a block number. */
  address: number;
}

export function encodeValueBlock({ value, address }: ValueBlock): Uint8Array {
  checkInteger("value", value, LEAST_VALUE, GREATEST_VALUE);
  checkInteger("address", address, 0, 255);
  const addresses = [address, ~address, address, ~address];
  return joinBytes(int32Bytes(value), int32Bytes(~value), int32Bytes(value), addresses);
}

/** Gives undefined unless all the copies agree. */
export function decodeValueBlock(block: Uint8Array): ValueBlock | undefined {
  checkBytes("block", block, BLOCK_BYTES);
  const found = { value: viewOf(block).getInt32(0, true), address: block[12] };
  return sameBytes(block, encodeValueBlock(found)) ? found : undefined;
}
