export const MAX_LIST_BYTES = 16 * 1024 * 1024;
export const MAX_LIST_CARDS = 100_000;
/** Empty rows count, except those at the end. */
export const MAX_LIST_ROWS = 200_000;
export const MAX_LINE_LENGTH = 65_536;
/** How far down the header may be. */
export const MAX_HEADER_ROW = 50;
