/** A card's number as it is typed to hand the card out. Only spellings that hold all four bytes will do. */

import { plain } from "../../desk/lists/words.js";
import { uidFromBytes, uidToBytes } from "../../src/mifare/uid.js";

const MAX_UID = 0xffff_ffff;

const reversed = (uid: number): number => uidFromBytes(uidToBytes(uid).reverse());

export interface Reading {
  uid: number;
  form: "hex" | "hex-reversed" | "decimal" | "decimal-reversed";
}

/** Each whole UID that the text could be, the likeliest first. */
export function readingsOf(text: string): Reading[] {
  const typed = plain(text);
  const digits = typed.replace(/0x|[ :.-]/gi, "");
  const readings: Reading[] = [];
  const add = (uid: number, form: "hex" | "decimal"): number =>
    readings.push({ uid, form }, { uid: reversed(uid), form: `${form}-reversed` });
  if (/^[0-9a-f]{8}$/i.test(digits)) add(parseInt(digits, 16), "hex");
  if (/^\d{8,10}$/.test(typed) && Number(typed) <= MAX_UID) add(Number(typed), "decimal");
  return readings;
}
