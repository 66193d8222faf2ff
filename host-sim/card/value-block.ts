import { int32At } from "./bytes.js";
import { BLOCK_BYTES } from "./layout.js";

export interface StoredValue {
  readonly value: number;
  readonly address: number;
}

/** Undefined unless all three copies of the value and all four of the address agree. */
export function parseValueBlock(block: Uint8Array): StoredValue | undefined {
  const value = int32At(block, 0);
  const address = block[12];
  const valueAgrees = int32At(block, 4) === ~value && int32At(block, 8) === value;
  const addressAgrees = block[13] === 255 - address && block[14] === address && block[15] === block[13];
  return valueAgrees && addressAgrees ? { value, address } : undefined;
}

export function formatValueBlock({ value, address }: StoredValue): Uint8Array {
  const block = new Uint8Array(BLOCK_BYTES);
  for (let index = 0; index < 4; index++) {
    block[index] = block[index + 8] = value >> (8 * index);
    block[index + 4] = ~block[index];
    block[index + 12] = index % 2 === 0 ? address : ~address;
  }
  return block;
}
