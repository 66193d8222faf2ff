/** 26-bit Wiegand numbers: an 8-bit facility code and a 16-bit card number. No format makes a UID of one. */

import type { UidStyle } from "./headings.js";
import { CardListError, type Report } from "./report.js";
import { bare } from "./words.js";

export const WIEGAND_REMEDY =
  "read each card's whole UID at a desk reader and list that, or add the cards at a unit";

const MAX_FACILITY = 0xff;
const MAX_CARD_NUMBER = 0xffff;
const MAX_THREE_BYTES = 0xff_ffff;

/** Such as 236,02028, alone or after the longer number that fobs carry in front of it. */
export function isFacilityAndNumber(text: string): boolean {
  const [, facility, number] = /^(?:\d{10} )?(\d{1,3})(?:[,;:/.-] ?| )(\d{1,5})$/.exec(text) ?? [];
  return Number(facility) <= MAX_FACILITY && Number(number) <= MAX_CARD_NUMBER;
}

export function areCardNumbers(cells: string[]): boolean {
  const filled = cells.map(bare).filter(Boolean);
  const fitting = filled.filter((it) => /^\d{1,7}$/.test(it) && Number(it) <= MAX_CARD_NUMBER);
  return 2 * fitting.length > filled.length;
}

/** One UID in 256 begins with a zero byte, so one short number is a doubt, and a majority of them is proof. */
export function checkNotThreeBytes(cells: string[], { base }: UidStyle, report: Report): void {
  const filled = [...new Set(cells.map(bare).filter(Boolean))];
  const short = filled.filter((it) => {
    if (/^[0-9a-f]{5,6}$/i.test(it)) return true;
    // Eight digits with no stated base may be hex, and so may seven in a list that is.
    const isDecimal = base === "decimal" || (!base && it.length !== 8);
    return isDecimal && /^\d+$/.test(it) && Number(it) <= MAX_THREE_BYTES;
  });
  if (2 * short.length <= filled.length) return;
  if (short.length > 1)
    throw new CardListError(
      `${short.length} of ${filled.length} numbers fit in three bytes, so they are 26-bit Wiegand numbers or member numbers, not whole UIDs; ${WIEGAND_REMEDY}`,
    );
  report.warn(
    "every number fits in three bytes, so it may be only part of a UID, as from a 26-bit Wiegand reader; compare one with its card",
  );
}
