/** A firmware image as the build leaves it, and the signed upload that is made of it. */

import { createHash } from "node:crypto";
import { loadCurve } from "#curve";
import { type SiteKey, updateKeyPair } from "../../offline/keys.js";
import { type Build, findBuildLabel } from "../../src/board/build-label.js";
import { APP_SLOTS } from "../../src/store/index.js";
import { type UpdateHeader, encodeHeader, keyIdOf, wiringCrcOf } from "../../src/update/header.js";
import { InputError } from "../errors.js";
import { readInputFile } from "../files/disk.js";

// ESP-IDF's image format.
const MAGIC = 0xe9;
const HEADER_BYTES = 24;
const SEGMENT_HEADER_BYTES = 8;
const HASH_BYTES = 32;

export const MAX_IMAGE_BYTES = Math.max(...Object.values(APP_SLOTS).map(({ size }) => size));

export interface FirmwareImage {
  bytes: Buffer;
  build: Build;
}

export interface UpdateOverrides {
  allowOlder?: boolean;
  allowRewiring?: boolean;
}

const sha256 = (bytes: Uint8Array): Buffer => createHash("sha256").update(bytes).digest();

/** The image's length by its headers, with the trailing checksum and hash. It may exceed the file's. */
function lengthOf(file: Buffer): number {
  let end = HEADER_BYTES;
  for (let segments = file[1]; segments > 0; segments--) {
    if (end + SEGMENT_HEADER_BYTES > file.length) return Infinity;
    end += SEGMENT_HEADER_BYTES + file.readUInt32LE(end + 4);
  }
  return 16 * Math.floor(end / 16 + 1) + HASH_BYTES;
}

export function readFirmwareImage(path: string): FirmwareImage {
  return parseFirmwareImage(path, Buffer.from(readInputFile(path, MAX_IMAGE_BYTES, "firmware image")));
}

/** A whole slot will do too: the blank flash after the image is left off. `path` is for messages. */
export function parseFirmwareImage(path: string, file: Buffer): FirmwareImage {
  const remedy = 'give the file that "npm run firmware" names';
  if (file[0] !== MAGIC) throw new InputError(`${path} is no ESP32 image; ${remedy}`);
  const length = lengthOf(file);
  if (length > file.length) throw new InputError(`${path} is cut short; copy or build it again`);
  const bytes = file.subarray(0, length);
  if (!sha256(bytes.subarray(0, -HASH_BYTES)).equals(bytes.subarray(-HASH_BYTES)))
    throw new InputError(`${path} is damaged, as it does not match its own hash; copy or build it again`);
  const build = findBuildLabel(bytes.toString("latin1"));
  if (!build)
    throw new InputError(`${path} is not Wicket's firmware, or is older than version 0.2.0; ${remedy}`);
  return { bytes, build };
}

export function signImage(
  { bytes, build }: FirmwareImage,
  siteKey: SiteKey,
  { allowOlder = false, allowRewiring = false }: UpdateOverrides = {},
): { header: UpdateHeader; upload: Buffer } {
  const { secretKey, publicKey } = updateKeyPair(siteKey);
  const header: UpdateHeader = {
    version: build.version,
    layout: build.layout,
    size: bytes.length,
    wiringCrc: wiringCrcOf(build.wiring),
    keyId: keyIdOf(publicKey),
    digest: sha256(bytes),
    allowOlder,
    allowRewiring,
  };
  const signed = encodeHeader(header);
  const signature = loadCurve().p256.sign(sha256(signed), secretKey).toBytes("compact");
  return { header, upload: Buffer.concat([signed, signature, bytes]) };
}
