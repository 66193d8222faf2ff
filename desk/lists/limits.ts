export const MAX_LIST_BYTES = 16 * 1024 * 1024;
export const MAX_LIST_CARDS = 100_000;
/** Empty rows count, except those at the end. */
export const MAX_LIST_ROWS = 200_000;
export const MAX_LINE_LENGTH = 65_536;
/** How far down the header may be. */
export const MAX_HEADER_ROW = 50;
/** Rows times columns: each column is judged by all of its cells, the absent ones too. */
export const MAX_TABLE_CELLS = 20_000_000;
/** Of a workbook, once unpacked. */
export const MAX_WORKBOOK_BYTES = 32 * 1024 * 1024;
export const MAX_WORKBOOK_PARTS = 1000;
export const MAX_WORKBOOK_CELLS = 2_000_000;
