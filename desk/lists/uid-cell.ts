/** The ways in which people and other systems write a UID. */

import { uidFromBytes, uidToBytes } from "../../src/mifare/uid.js";
import { quote } from "../wording.js";
import type { UidStyle } from "./headings.js";
import type { UidFormat } from "./options.js";
import { BadValue, type Report } from "./report.js";
import { plain } from "./words.js";

const WHOLE = /^(?:0x)?([0-9a-f]{4})[ :-]?([0-9a-f]{4})$/i;
const BYTE = /^(?:0x)?[0-9a-f]{1,2}$/i;
const BYTE_SEPARATOR = / ?[:-] ?| /;
const DIGITS_ONLY = /^\d+([ :-]\d+)?$/;
const SCIENTIFIC = /^\d+([.,]\d+e[+-]?|e[+-])\d+$/i;
const MAX_UID = 0xffff_ffff;
const MAX_THREE_BYTE_VALUE = 0xff_ffff;
/** One hex UID in 43 has no letter. At this ratio of digit-only UIDs to others, the list is decimal with a typo. */
const LOPSIDED = 20;

export function styleOf(format: UidFormat): UidStyle {
  return { base: format.startsWith("hex") ? "hex" : "decimal", reversed: format.endsWith("reversed") };
}

export function isUnmistakableUid(cell: string): boolean {
  const text = bare(cell);
  return !DIGITS_ONLY.test(text) && hexDigits(text) !== undefined;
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
  if (text === "") throw new BadValue("the UID is missing; fill it in or delete the row");
  const refuse = (cause: string): BadValue => new BadValue(`UID ${quote(cell)} ${cause}`);
  if (SCIENTIFIC.test(text))
    throw refuse("was rounded as a number by a spreadsheet; format the column as text and enter it again");
  if (!base && DIGITS_ONLY.test(text)) throw refuse(whyDoubtful(text));

  const uid = base === "decimal" ? readDecimal(text, refuse) : readHex(text, refuse);
  return reversed ? uidFromBytes(uidToBytes(uid).reverse()) : uid;
}

/** Fobs and 26-bit Wiegand readers often show only three bytes of the UID. */
export function warnIfThreeBytes(cells: string[], { base }: UidStyle, report: Report): void {
  if (base === "decimal" && cells.length > 0 && cells.every((it) => Number(bare(it)) <= MAX_THREE_BYTE_VALUE))
    report.warn(
      "every number fits in three bytes, so it may be only part of a UID; compare one with its card",
    );
}

/** Without the apostrophe or the ="…" that keeps a cell text. */
function bare(cell: string): string {
  return plain(cell).replace(/^'|^="(.*)"$/, "$1");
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
  const joined = text.replace(/0x|[ :-]/gi, "");
  if (/^\d{1,7}$/.test(text))
    throw refuse(
      "has lost its leading zeros, or is not hex; format the column as text and enter all 8 digits",
    );
  if (/^\d{9,10}$/.test(text))
    throw refuse("looks decimal, but the list is read as hex; write it as 8 hex digits, or give <uidFormat>");
  if (/^([0-9a-f]{14}|[0-9a-f]{20})$/i.test(joined))
    throw refuse(
      `has ${joined.length / 2} bytes, and this reader handles only 4; give the holder another card`,
    );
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
    return `could be hex or decimal; give <uidFormat> hex, or ${decimal} for printed numbers`;
  if (text.length < 8)
    return `is decimal, or hex that lost its leading zeros; give ${decimal}, or enter all 8 hex digits as text`;
  return `is not 8 hex digits; for printed numbers give ${decimal}`;
}
