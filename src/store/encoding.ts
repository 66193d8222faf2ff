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

export const CRC_START = 0xb704ce;

/** What each byte adds to the CRC when so many more follow it. */
function crcTable(following: number): Int32Array {
  return Int32Array.from({ length: 256 }, (_, byte) => {
    let crc = byte << 16;
    for (let bit = 0; bit < 8 * (1 + following); bit++) crc = (crc << 1) ^ (crc & 0x800000 ? 0x1864cfb : 0);
    return crc;
  });
}

const CRC_0 = crcTable(0);
const CRC_1 = crcTable(1);
const CRC_2 = crcTable(2);
const CRC_3 = crcTable(3);

export function crcAfterByte(crc: number, byte: number): number {
  return ((crc & 0xffff) << 8) ^ CRC_0[(crc >> 16) ^ byte];
}

/** As after the four bytes that store `value`. */
export function crcAfterUint32(crc: number, value: number): number {
  return (
    CRC_3[((crc >> 16) ^ value) & 0xff] ^
    CRC_2[((crc ^ value) >> 8) & 0xff] ^
    CRC_1[(crc ^ (value >> 16)) & 0xff] ^
    CRC_0[value >>> 24]
  );
}

/** CRC-24/OPENPGP of `bytes[start..end)`, continuing from `crc`. It takes four bytes a step. */
export function crc24(bytes: Uint8Array, start = 0, end = bytes.length, crc = CRC_START): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  // A length that was read from damaged flash may reach past the end.
  for (let word, lastWord = Math.min(end, bytes.length) - 4; start <= lastWord; start += 4) {
    word = (crc << 8) ^ view.getInt32(start);
    crc = CRC_3[word >>> 24] ^ CRC_2[(word >> 16) & 0xff] ^ CRC_1[(word >> 8) & 0xff] ^ CRC_0[word & 0xff];
  }
  while (start < end) crc = ((crc & 0xffff) << 8) ^ CRC_0[(crc >> 16) ^ bytes[start++]];
  return crc;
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
