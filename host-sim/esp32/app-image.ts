/** ESP-IDF's image format, as its bootloader checks it. */

import { sha256 } from "@noble/hashes/sha2";
import { type Build, findBuildLabel, formatBuildLabel } from "../../src/board/build-label.js";
import { sameBytes, viewOf } from "../../src/bytes.js";
import { encodeUtf8 } from "../../src/utf8.js";

export const IMAGE_MAGIC = 0xe9;
const HEADER_BYTES = 24;
const SEGMENT_COUNT_AT = 1;
const CHIP_ID_AT = 12;
const HASH_APPENDED_AT = 23;
const SEGMENT_HEADER_BYTES = 8;
const MAX_SEGMENTS = 16;
const CHECKSUM_SEED = 0xef;
const HASH_BYTES = 32;
/** Where the ESP32 maps an image's constants. */
const DATA_ADDRESS = 0x3f400020;

/** The checksum is the last byte of the 16-byte block in which the segments end. */
const checksumEnd = (segmentsEnd: number): number => (segmentsEnd + 16) & ~15;

function checksumOf(bytes: Uint8Array, checksum: number): number {
  for (let i = 0; i < bytes.length; i++) checksum ^= bytes[i];
  return checksum;
}

/**
 * An image that passes the bootloader's checks, and holds a build's label in place of code. The model runs this
 * release's firmware whatever the image, and tells it the build from the label.
 */
export function standInImage(build: Build, dataBytes = 6000): Uint8Array {
  const dataAt = HEADER_BYTES + SEGMENT_HEADER_BYTES;
  const length = 4 * Math.ceil(dataBytes / 4);
  const end = checksumEnd(dataAt + length);
  const image = new Uint8Array(end + HASH_BYTES);
  image[0] = IMAGE_MAGIC;
  image[SEGMENT_COUNT_AT] = image[HASH_APPENDED_AT] = 1;
  viewOf(image).setUint32(HEADER_BYTES, DATA_ADDRESS, true);
  viewOf(image).setUint32(HEADER_BYTES + 4, length, true);
  const data = image.subarray(dataAt, dataAt + length);
  for (let i = 0; i < length; i++) data[i] = Math.imul(i, 0x9e3779b1) >>> 24;
  data.set(encodeUtf8(formatBuildLabel(build)));
  image[end - 1] = checksumOf(data, CHECKSUM_SEED);
  image.set(sha256(image.subarray(0, end)), end);
  return image;
}

/** The image at the start of the slot, or undefined if the bootloader would refuse it. */
export function wholeImageIn(slot: Uint8Array): Uint8Array | undefined {
  const view = viewOf(slot);
  if (slot[0] !== IMAGE_MAGIC || slot[SEGMENT_COUNT_AT] > MAX_SEGMENTS || view.getUint16(CHIP_ID_AT) !== 0)
    return undefined;
  let [at, checksum] = [HEADER_BYTES, CHECKSUM_SEED];
  for (let left = slot[SEGMENT_COUNT_AT]; left > 0; left--) {
    if (at + SEGMENT_HEADER_BYTES > slot.length) return undefined;
    const length = view.getUint32(at + 4, true);
    at += SEGMENT_HEADER_BYTES;
    if (length % 4 !== 0 || at + length > slot.length) return undefined;
    checksum = checksumOf(slot.subarray(at, (at += length)), checksum);
  }
  const end = checksumEnd(at);
  if (slot[end - 1] !== checksum) return undefined;
  if (slot[HASH_APPENDED_AT] !== 1) return slot.subarray(0, end);
  const intact = sameBytes(sha256(slot.subarray(0, end)), slot.subarray(end, end + HASH_BYTES));
  return intact ? slot.subarray(0, end + HASH_BYTES) : undefined;
}

export function buildOf(image: Uint8Array): Build | undefined {
  const opening = "<".charCodeAt(0);
  for (let at = image.indexOf(opening); at >= 0; at = image.indexOf(opening, at + 1)) {
    const build =
      image[at + 1] === "w".charCodeAt(0) &&
      findBuildLabel(String.fromCharCode(...image.subarray(at, at + 1100)));
    if (build) return build;
  }
  return undefined;
}
