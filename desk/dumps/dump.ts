/** A card's memory as far as it is known, whatever file or reader it came from. */

import {
  BLOCK_BYTES,
  type CardSize,
  firstBlockOf,
  KEY_BYTES,
  SECTOR_COUNTS,
  trailerOf,
} from "../../src/mifare/index.js";

export interface Identity {
  /** In the order that the card sends it. */
  uid?: Uint8Array;
  /** As a number: 0x0004 for the usual 1K card. */
  atqa?: number;
  sak?: number;
}

/** The identity fields hold only what a file's header or the card stated. `identityOf` infers the rest. */
export interface Dump extends Identity {
  size: CardSize;
  /** Unknown bytes are 0 here. */
  bytes: Uint8Array;
  /** 1 for each known byte. */
  known: Uint8Array;
}

/** A run of bytes, some of which may be unknown. */
export type Memory = Pick<Dump, "bytes" | "known">;

/** A range of byte offsets. The end is exclusive. */
export type Span = readonly [start: number, end: number];

export const CARD_SIZES: readonly CardSize[] = ["mini", "1k", "4k"];
export const SIZE_NAMES: Readonly<Record<CardSize, string>> = { mini: "Mini", "1k": "1K", "4k": "4K" };

export function emptyDump(size: CardSize): Dump {
  const length = blockCount(size) * BLOCK_BYTES;
  return { size, bytes: new Uint8Array(length), known: new Uint8Array(length) };
}

/** A copy that holds as much of the memory as a card of that size has. */
export function dumpFrom(memory: Memory, size: CardSize): Dump {
  const end = blockCount(size) * BLOCK_BYTES;
  const copy = (all: Uint8Array): Uint8Array => new Uint8Array(all.subarray(0, end));
  return { size, bytes: copy(memory.bytes), known: copy(memory.known) };
}

export function blockCount(size: CardSize): number {
  return trailerOf(SECTOR_COUNTS[size] - 1) + 1;
}

export function sectorsOf(size: CardSize): number[] {
  return range(0, SECTOR_COUNTS[size]);
}

export function blocksOf(size: CardSize): number[] {
  return range(0, blockCount(size));
}

export function blocksOfSector(sector: number): number[] {
  return range(firstBlockOf(sector), trailerOf(sector) + 1);
}

export function blockSpan(block: number): Span {
  return [block * BLOCK_BYTES, (block + 1) * BLOCK_BYTES];
}

export function sectorSpan(sector: number): Span {
  return [firstBlockOf(sector) * BLOCK_BYTES, (trailerOf(sector) + 1) * BLOCK_BYTES];
}

export function trailerSpans(sector: number): Record<"keyA" | "accessBits" | "keyB", Span> {
  const [start, end] = blockSpan(trailerOf(sector));
  return {
    keyA: [start, start + KEY_BYTES],
    accessBits: [start + KEY_BYTES, start + KEY_BYTES + 3],
    keyB: [end - KEY_BYTES, end],
  };
}

/** A view: writing to it changes the memory. */
export function partOf({ bytes, known }: Memory, span: Span): Memory {
  return { bytes: bytes.subarray(...span), known: known.subarray(...span) };
}

/** Returns undefined unless every byte of the span is known. */
export function knownBytes({ bytes, known }: Memory, span: Span): Uint8Array | undefined {
  return known.subarray(...span).includes(0) ? undefined : bytes.slice(...span);
}

export function setBlock(dump: Dump, block: number, content: Memory): void {
  dump.bytes.set(content.bytes, block * BLOCK_BYTES);
  dump.known.set(content.known, block * BLOCK_BYTES);
}

export function forget({ bytes, known }: Memory, span: Span): void {
  bytes.fill(0, ...span);
  known.fill(0, ...span);
}

export function countUnknown({ known }: Memory): number {
  return known.reduce((count, flag) => count + (flag ? 0 : 1), 0);
}

export function zeroFilled({ bytes, known }: Memory): Uint8Array {
  return Uint8Array.from(bytes, (byte, i) => (known[i] ? byte : 0));
}

/** An all-zero trailer is invalid, so an all-zero sector means that it was not read. */
export function isZeroSector(dump: Dump, sector: number): boolean {
  return knownBytes(dump, sectorSpan(sector))?.every((byte) => byte === 0) ?? false;
}

function range(start: number, end: number): number[] {
  return Array.from({ length: end - start }, (_, i) => start + i);
}
