/** The first version of esp-rfid writes each UID byte without its leading zero, so 1BEC07EC becomes 1bec7ec. */

import { uidToBytes } from "./uid.js";

export function shortForm(uid: number): string {
  let short = "";
  for (const byte of uidToBytes(uid)) short += byte.toString(16);
  return short;
}

/** Every UID with this short form, ascending: six at most. Letters may be in either case. */
export function originalsOf(short: string): number[] {
  const originals: number[] = [];
  if (/^[0-9a-f]{4,8}$/i.test(short)) collect(short, 4, 0, originals);
  return originals;
}

function collect(digits: string, bytesLeft: number, uid: number, originals: number[]): void {
  if (bytesLeft === 0) {
    if (digits === "") originals.push(uid);
    return;
  }
  // A byte written with two digits never begins with a zero.
  const widest = Math.min(digits[0] === "0" ? 1 : 2, digits.length);
  for (let width = 1; width <= widest; width++) {
    collect(digits.slice(width), bytesLeft - 1, uid * 256 + parseInt(digits.slice(0, width), 16), originals);
  }
}
