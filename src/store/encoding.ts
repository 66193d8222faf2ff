/** The pieces that every stored structure is made of. Numbers are unsigned, least significant byte first. */

import { encodeUtf8 } from "../utf8.js";
import { StoreError } from "./errors.js";

const FORMAT_VERSION = 1;
export const STAMP_BYTES = 6;
export const CRC_BYTES = 3;
export const MAX_UINT32 = 0xffffffff;

/**
 * A mark byte is written as 0xFF and programmed later, four bits for each fact. One cleared bit
 * is enough, so a torn mark reads as made or not made and never as damage.
 */
export const COMMITTED = 0x0f;
export const SUPERSEDED = 0xf0;

export function isMarked(byte: number, mark: number): boolean {
  return (byte & mark) !== mark;
}

export function getUint(bytes: Uint8Array, at: number, length: 2 | 3 | 4): number {
  const low = bytes[at] | (bytes[at + 1] << 8);
  if (length === 2) return low;
  return (low | (bytes[at + 2] << 16) | (length === 4 ? bytes[at + 3] << 24 : 0)) >>> 0;
}

export function setUint(bytes: Uint8Array, at: number, length: 2 | 3 | 4, value: number): void {
  bytes[at] = value;
  bytes[at + 1] = value >> 8;
  if (length > 2) bytes[at + 2] = value >> 16;
  if (length > 3) bytes[at + 3] = value >> 24;
}

export function blankBytes(length: number): Uint8Array {
  return new Uint8Array(length).fill(0xff);
}

/** The length without the erased bytes at the end. `bytes` must begin its buffer, as a flash read does. */
export function usedLength(bytes: Uint8Array): number {
  let end = bytes.length;
  while (end % 4 !== 0 && bytes[end - 1] === 0xff) end--;
  if (end % 4 !== 0) return end;
  const words = new Int32Array(bytes.buffer, 0, end / 4);
  let word = words.length;
  // A boot passes over whole blank sectors, and on XS the loop costs more than its body.
  while (word > 3 && (words[word - 1] & words[word - 2] & words[word - 3] & words[word - 4]) === -1)
    word -= 4;
  while (word > 0 && words[word - 1] === -1) word--;
  end = word * 4;
  while (end > 0 && bytes[end - 1] === 0xff) end--;
  return end;
}

/** The CRC is worked out in the top 24 bits of an integer, which saves masking it for each byte. */
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 16;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc & 0x800000 ? 0x1864cfb : 0);
  return crc << 8;
});

/** CRC-24/OPENPGP of `bytes[start..end)`, continuing from `crc`. It stays within an XS integer. */
export function crc24(bytes: Uint8Array, start = 0, end = bytes.length, crc = 0xb704ce): number {
  const table = CRC_TABLE;
  let high = crc << 8;
  let at = start;
  for (const lastPair = end - 1; at < lastPair; at += 2) {
    high = (high << 8) ^ table[(high >>> 24) ^ bytes[at]];
    high = (high << 8) ^ table[(high >>> 24) ^ bytes[at + 1]];
  }
  if (at < end) high = (high << 8) ^ table[(high >>> 24) ^ bytes[at]];
  return high >>> 8;
}

/** Puts the CRC of `bytes[start..end)` at `end`. */
export function appendCrc(bytes: Uint8Array, start: number, end: number): void {
  setUint(bytes, end, CRC_BYTES, crc24(bytes, start, end));
}

export function endsWithCrc(bytes: Uint8Array, start: number, end: number): boolean {
  return getUint(bytes, end, CRC_BYTES) === crc24(bytes, start, end);
}

/** Names the store and the version of its format. Every later version keeps these six bytes. */
export interface Stamp {
  /** Four letters, from `magicOf`. */
  magic: number;
  /** What messages call the store. */
  label: string;
}

export function magicOf(letters: string): number {
  return getUint(encodeUtf8(letters), 0, 4);
}

export function putStamp(bytes: Uint8Array, { magic }: Stamp): void {
  setUint(bytes, 0, 4, magic);
  bytes[4] = FORMAT_VERSION;
  bytes[5] = ~FORMAT_VERSION;
}

/** The version comes with its complement, so that no torn write or flipped bit passes for a newer one. */
export function hasStamp(bytes: Uint8Array, stamp: Stamp): boolean {
  const version = bytes[4];
  if ((version ^ bytes[5]) !== 0xff || getUint(bytes, 0, 4) !== stamp.magic) return false;
  if (version <= FORMAT_VERSION) return version === FORMAT_VERSION;
  throw new StoreError(
    "newer-format",
    `the ${stamp.label} has format version ${version} and this release reads up to ${FORMAT_VERSION}: install a newer release`,
  );
}
