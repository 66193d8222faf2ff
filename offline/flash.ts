/** A unit's flash as plain memory, on which the firmware's stores run with no board and no delays. */

import type { Flash, FlashPartition, PartitionName } from "../src/board/board.js";
import { type FlashSize, LAYOUTS } from "../src/store/index.js";
import { SECTOR_BYTES } from "../src/store/medium.js";

export type FlashMemory = Record<PartitionName, Uint8Array>;

export const PARTITION_NAMES = Object.keys(LAYOUTS["4mb"]) as PartitionName[];

const ERASED = 0xff;

export function blankFlash(size: FlashSize = "4mb"): FlashMemory {
  const partitions = PARTITION_NAMES.map((name) => [
    name,
    new Uint8Array(LAYOUTS[size][name].size).fill(ERASED),
  ]);
  return Object.fromEntries(partitions) as FlashMemory;
}

/** Changes `memory` in place. As on NOR flash, a write can only clear bits. */
export function offlinePartition(memory: Uint8Array): FlashPartition {
  function range(byteOffset: number, byteLength: number): Uint8Array {
    const whole = Number.isInteger(byteOffset) && Number.isInteger(byteLength);
    if (!whole || byteOffset < 0 || byteLength < 0 || byteOffset + byteLength > memory.length)
      throw new Error(`${byteLength} bytes at ${byteOffset} are outside the partition`);
    return memory.subarray(byteOffset, byteOffset + byteLength);
  }
  return {
    status: () => ({ size: memory.length, blockLength: SECTOR_BYTES, blocks: memory.length / SECTOR_BYTES }),
    read: (byteLength, byteOffset) => new Uint8Array(range(byteOffset, byteLength)).buffer,
    write(buffer, byteOffset) {
      const bytes = buffer instanceof Uint8Array ? buffer : new Uint8Array(buffer);
      const target = range(byteOffset, bytes.length);
      for (let i = 0; i < bytes.length; i++) target[i] &= bytes[i];
    },
    eraseBlock(first, end = first + 1) {
      range(first * SECTOR_BYTES, (end - first) * SECTOR_BYTES).fill(ERASED);
    },
  };
}

export function offlineFlash(memory: FlashMemory): Flash {
  return { open: ({ path }) => offlinePartition(memory[path]) };
}
