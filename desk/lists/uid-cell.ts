/** The ways in which people and other systems write a UID. */

import { uidFromBytes, uidToBytes } from "../../src/mifare/uid.js";
import { quote } from "../wording.js";
import type { UidStyle } from "./headings.js";
import type { UidFormat } from "./options.js";
import { BadValue, NoUsableCard, type Report } from "./report.js";
import { isFacilityAndNumber, WIEGAND_REMEDY } from "./wiegand.js";
import { bare } from "./words.js";

const WHOLE = /^(?:0x)?([0-9a-f]{4})[ :-]?([0-9a-f]{4})$/i;
const BYTE = /^(?:0x)?[0-9a-f]{1,2}$/i;
const BYTE_SEPARATOR = / ?[:-] ?| /;
const DIGITS_ONLY = /^\d+([ :-]\d+)?$/;
const SCIENTIFIC = /^\d+([.,]\d+e[+-]?|e[+-])\d+$/i;
const MAX_UID = 0xffff_ffff;
const LONG_HEX = /^([0-9a-f]{14}|[0-9a-f]{20})$/i;
const NO_CARD = /^(-*|\?|n\/a|none|null|keine?r?|无)$/i;
/** One hex UID in 43 has no letter. At this ratio of digit-only UIDs to others, the list is decimal with a typo. */
const LOPSIDED = 20;

export function styleOf(format: UidFormat): UidStyle {
  return { base: format.startsWith("hex") ? "hex" : "decimal", reversed: format.endsWith("reversed") };
}

export function isUnmistakableUid(cell: string): boolean {
  const text = bare(cell);
  return !DIGITS_ONLY.test(text) && hexDigits(text) !== undefined;
}

/** Stricter than that, for a column with no fitting heading: 06 12 34 56 could be a phone number. */
export function isHexWithLetter(cell: string): boolean {
  return /[a-fx]/i.test(cell) && isUnmistakableUid(cell);
}

export function mayBeUid(cell: string): boolean {
  return uidsIn(cell).some(
    (it) => isUnmistakableUid(it) || /^\d{8,10}$/.test(bare(it)) || LONG_HEX.test(bare(it)),
  );
}

/** Takes UIDs for hex if those that can be nothing else show it. Decimal is never inferred: its byte order varies. */
export function inferBase(
  cells: string[],
  isHex: (cell: string) => boolean,
  report: Report,
): "hex" | undefined {
  const hex = cells.filter(isHex).length;
  const doubtful = cells.filter((cell) => DIGITS_ONLY.test(bare(cell))).length;
  if (doubtful >= hex * LOPSIDED) return undefined;
  if (doubtful > hex)
    report.warn(
      `${doubtful} of ${cells.length} UIDs have only digits and are read as hex, like the rest; check that they are not printed fob numbers`,
    );
  return "hex";
}

export function readUid(cell: string, { base, reversed }: UidStyle): number {
  const text = bare(cell);
  const refuse = (cause: string): BadValue => new BadValue(`UID ${quote(cell)} ${cause}`);
  if (SCIENTIFIC.test(text))
    throw refuse("was rounded as a number by a spreadsheet; format the column as text and enter it again");
  if (isFacilityAndNumber(text))
    throw refuse(
      `is a facility code and a card number, as in 26-bit Wiegand, which holds only three of a UID's four bytes; ${WIEGAND_REMEDY}`,
    );
  const joined = text.replace(/0x|[ :-]/gi, "");
  // A 7-byte UID that begins with NXP's 04 has 16 decimal digits, and up to 17 when reversed.
  const isLong = base === "decimal" ? /^\d{15,17}$/.test(text) : LONG_HEX.test(joined);
  if (isLong)
    throw new NoUsableCard(
      `UID ${quote(cell)} has ${joined.length === 20 ? 10 : 7} bytes, and this reader handles only 4; give the holder another card`,
    );
  if (!base && DIGITS_ONLY.test(text)) throw refuse(whyDoubtful(text));

  const uid = base === "decimal" ? readDecimal(text, refuse) : readHex(text, refuse);
  return reversed ? uidFromBytes(uidToBytes(uid).reverse()) : uid;
}

/** A cell may hold several of one holder's UIDs, if each is 8 hex digits. Empty if the holder has no card. */
export function uidsIn(cell: string): string[] {
  const text = bare(cell);
  if (NO_CARD.test(text)) return [];
  const parts = text.split(/[ ,;/|]+/);
  return parts.length > 1 && parts.every((it) => /^[0-9a-f]{8}$/i.test(it)) ? parts : [cell];
}

/** Whether `cell`, read in `style`, is the UID that `hex` spells in either byte order. */
export function isSameUid(cell: string, style: UidStyle, hex: string): boolean {
  try {
    return [false, true].some((reversed) => readUid(cell, style) === readUid(hex, { base: "hex", reversed }));
  } catch (error) {
    if (error instanceof BadValue) return false;
    throw error;
  }
}

function hexDigits(text: string): string | undefined {
  const whole = WHOLE.exec(text);
  if (whole) return whole[1] + whole[2];
  const bytes = text.split(BYTE_SEPARATOR);
  if (bytes.length !== 4 || !bytes.every((it) => BYTE.test(it))) return undefined;
  return bytes.map((it) => it.replace(/^0x/i, "").padStart(2, "0")).join("");
}

function readHex(text: string, refuse: (cause: string) => BadValue): number {
  const digits = hexDigits(text);
  if (digits) return parseInt(digits, 16);
  if (/^\d{1,7}$/.test(text))
    throw refuse(
      "has lost its leading zeros, or is not hex; format the column as text and enter all 8 digits",
    );
  if (/^\d{9,10}$/.test(text))
    throw refuse("looks decimal, but the list is read as hex; write it as 8 hex digits, or give <uidFormat>");
  if (/^[0-9a-f]{6}$/i.test(text))
    throw refuse(`is not 8 hex digits but three bytes, as from a 26-bit Wiegand reader; ${WIEGAND_REMEDY}`);
  throw refuse("is not 8 hex digits; write it like 1BEC07EC or 1B:EC:07:EC");
}

function readDecimal(text: string, refuse: (cause: string) => BadValue): number {
  if (!/^\d+$/.test(text))
    throw refuse("is not a plain decimal number; write digits only, or correct <uidFormat> or the heading");
  if (Number(text) > MAX_UID)
    throw refuse("is too large for the 4 bytes that this reader handles; correct it or use another card");
  return Number(text);
}

function whyDoubtful(text: string): string {
  const decimal = "<uidFormat> decimal or decimal-reversed";
  if (hexDigits(text))
    return `could be hex or decimal; give <uidFormat> hex, or ${decimal} for printed numbers, and compare one with its card: a member number or a 26-bit Wiegand number is no UID`;
  if (text.length < 8 || Number(text) < 2 ** 24)
    return `is a 26-bit Wiegand number, a member number, or hex that lost its leading zeros; ${WIEGAND_REMEDY}`;
  return `is not 8 hex digits; for printed numbers give ${decimal}`;
}
