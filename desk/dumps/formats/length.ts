/** Sizes a card by the number of its blocks, for the formats that state no size. */

import { BLOCK_BYTES, type CardSize } from "../../../src/mifare/index.js";
import { blockCount, CARD_SIZES, type Dump, dumpFrom, type Identity, type Memory, partOf } from "../dump.js";
import { sizeHint } from "../identity.js";
import type { Parsed } from "./format.js";

/** A 1K card of the EV1 kind, with the two hidden sectors that hold the maker's signature. */
export const SIGNED_1K_BLOCKS = 72;
const BLOCKS_OF_2K = 128;

/** A file that ends where a 2K card does is not part of a 4K, unless the SAK says so. */
export function endsLike2k(blocks: number, dump: Dump): boolean {
  return blocks === BLOCKS_OF_2K && sizeHint(dump) !== "4k";
}

/** Returns undefined if no card has that much memory. */
export function dumpOfLength(memory: Memory, identity: Identity = {}): Parsed | undefined {
  const blocks = memory.bytes.length / BLOCK_BYTES;
  const cutTo = (size: CardSize): Dump => ({ ...dumpFrom(memory, size), ...identity });
  if (blocks === SIGNED_1K_BLOCKS) {
    const warning = "sectors 16 and 17, where an EV1 card keeps its maker's signature, are left out";
    return { dump: cutTo("1k"), warnings: [warning] };
  }
  const size = CARD_SIZES.find((it) => blockCount(it) === blocks);
  if (!size) return undefined;
  const dump = cutTo(size);
  if (!isPadded1k(dump)) return { dump, warnings: [] };
  return { dump: cutTo("1k"), warnings: ["all after sector 15 is padding, so this is read as a 1K card"] };
}

function isPadded1k(dump: Dump): boolean {
  if (dump.size !== "4k" || sizeHint(dump) === "4k") return false;
  const { bytes, known } = partOf(dump, [blockCount("1k") * BLOCK_BYTES, dump.bytes.length]);
  return !known.includes(0) && [0x00, 0xff].some((filler) => bytes.every((byte) => byte === filler));
}
