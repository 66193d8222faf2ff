/** Sectors and blocks of MIFARE Classic: 32 sectors of 4 blocks, then, on a 4K card, 8 of 16. */

import { checkInteger } from "../check.js";

export const BLOCK_BYTES = 16;
export const KEY_BYTES = 6;

const SMALL_SECTORS = 32;
const SMALL_SECTOR_BLOCKS = 4;
const LARGE_SECTOR_BLOCKS = 16;
const FIRST_LARGE_BLOCK = SMALL_SECTORS * SMALL_SECTOR_BLOCKS;

export type CardSize = "mini" | "1k" | "4k";

export const SECTOR_COUNTS: Readonly<Record<CardSize, number>> = Object.freeze({
  mini: 5,
  "1k": 16,
  "4k": 40,
});

/** The size that Select's answer (the SAK) names, or undefined if the card is no MIFARE Classic. */
export function sizeFromSak(sak: number): CardSize | undefined {
  // Bit 7 marks some makers' cards, and bit 5 those that speak ISO 14443-4 as well.
  const kind = sak & 0x5f;
  return kind === 0x08 ? "1k" : kind === 0x09 ? "mini" : kind === 0x18 ? "4k" : undefined;
}

export function blocksIn(sector: number): number {
  return checkInteger("sector", sector, 0, 39) < SMALL_SECTORS ? SMALL_SECTOR_BLOCKS : LARGE_SECTOR_BLOCKS;
}

export function firstBlockOf(sector: number): number {
  return blocksIn(sector) === SMALL_SECTOR_BLOCKS
    ? sector * SMALL_SECTOR_BLOCKS
    : FIRST_LARGE_BLOCK + (sector - SMALL_SECTORS) * LARGE_SECTOR_BLOCKS;
}

export function trailerOf(sector: number): number {
  return firstBlockOf(sector) + blocksIn(sector) - 1;
}

export function sectorOf(block: number): number {
  return checkInteger("block", block, 0, 255) < FIRST_LARGE_BLOCK
    ? Math.floor(block / SMALL_SECTOR_BLOCKS)
    : SMALL_SECTORS + Math.floor((block - FIRST_LARGE_BLOCK) / LARGE_SECTOR_BLOCKS);
}

export function isTrailer(block: number): boolean {
  return block === trailerOf(sectorOf(block));
}

/** Which of a sector's four access conditions governs a block. In a large sector each covers five. */
export function accessGroupOf(block: number): number {
  const sector = sectorOf(block);
  const index = block - firstBlockOf(sector);
  return blocksIn(sector) === SMALL_SECTOR_BLOCKS ? index : Math.floor(index / 5);
}
