/** A UID as one unsigned number, in which the first byte that the card sends is the most significant. */

import { viewOf } from "../bytes.js";
import { checkBytes } from "../check.js";

export function uidFromBytes(bytes: Uint8Array): number {
  return viewOf(checkBytes("UID", bytes, 4)).getUint32(0);
}

export function uidToBytes(uid: number): Uint8Array {
  return Uint8Array.of(uid >> 24, uid >> 16, uid >> 8, uid);
}

export function formatUid(uid: number): string {
  return uid.toString(16).toUpperCase().padStart(8, "0");
}

export function parseUid(text: unknown): number {
  if (typeof text === "string" && /^[0-9a-f]{8}$/i.test(text)) return parseInt(text, 16);
  throw new RangeError("a UID is 8 hex digits, such as 1BEC07EC");
}

/** Why this UID does not name one card for good, or undefined if it does. */
export function whyUnsupported(uid: number): string | undefined {
  const first = uid >>> 24;
  if (first === 0x88) return "it is the start of a 7-byte UID, which this reader cannot finish reading";
  if (first === 0x08) return "it is a random UID, such as a phone makes up for each tap";
  return undefined;
}
