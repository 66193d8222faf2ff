export const BLOCK_BYTES = 16;
export const KEY_BYTES = 6;

/** Where the fields of a trailer begin. The access field is three bytes of conditions and one spare. */
export const KEY_A_AT = 0;
export const ACCESS_AT = 6;
export const KEY_B_AT = 10;

// The reader stops at sector 15, so these need not know the 16-block sectors at the top of a 4K card.

export function sectorOf(block: number): number {
  return block >> 2;
}

export function trailerOf(sector: number): number {
  return sector * 4 + 3;
}

export function isTrailer(block: number): boolean {
  return block % 4 === 3;
}
