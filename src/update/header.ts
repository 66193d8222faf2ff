/** The signed header that goes before an image in an upload. docs/reference/update-format.md gives the format. */

import type { Build } from "../board/build-label.js";
import { fromHex, sameBytes, viewOf } from "../bytes.js";
import { crc24, magicOf } from "../store/encoding.js";
import { APP_SLOTS, type FlashSize } from "../store/layout.js";
import { decodeUtf8, encodeUtf8 } from "../utf8.js";
import { UpdateRefusal } from "./refusal.js";

const MAGIC = magicOf("WkFw");
const FORMAT = 1;
const FORMAT_AT = 4;
const FLAGS_AT = 5;
const VERSION_AT = 6;
const LAYOUT_AT = 12;
const SIZE_AT = 20;
const WIRING_AT = 24;
const KEY_ID_AT = 28;
const DIGEST_AT = 36;
export const SIGNED_BYTES = 68;
export const HEADER_BYTES = SIGNED_BYTES + 64;

const ALLOW_OLDER = 1;
const ALLOW_REWIRING = 2;

export interface UpdateHeader {
  version: string;
  layout: string;
  size: number;
  wiringCrc: number;
  /** The start of the public key. It tells another site's signature from a damaged one. */
  keyId: Uint8Array;
  /** SHA-256 of the image. */
  digest: Uint8Array;
  /** Both are signed, so that a stolen password cannot bring back a release with a known fault. */
  allowOlder: boolean;
  allowRewiring: boolean;
}

export function wiringCrcOf(wiring: string): number {
  return crc24(encodeUtf8(wiring));
}

export function keyIdOf(publicKey: string): Uint8Array {
  return fromHex(publicKey).subarray(0, DIGEST_AT - KEY_ID_AT);
}

/** The part that is signed. */
export function encodeHeader(header: UpdateHeader): Uint8Array {
  const bytes = new Uint8Array(SIGNED_BYTES);
  const view = viewOf(bytes);
  view.setUint32(0, MAGIC, true);
  bytes[FORMAT_AT] = FORMAT;
  bytes[FLAGS_AT] = (header.allowOlder ? ALLOW_OLDER : 0) | (header.allowRewiring ? ALLOW_REWIRING : 0);
  header.version.split(".").forEach((part, i) => view.setUint16(VERSION_AT + 2 * i, Number(part), true));
  bytes.set(encodeUtf8(header.layout.padEnd(SIZE_AT - LAYOUT_AT)), LAYOUT_AT);
  view.setUint32(SIZE_AT, header.size, true);
  view.setUint32(WIRING_AT, header.wiringCrc, true);
  bytes.set(header.keyId, KEY_ID_AT);
  bytes.set(header.digest, DIGEST_AT);
  return bytes;
}

/** `bytes` may be fewer than a header, if the upload ended early. */
export function decodeHeader(bytes: Uint8Array): UpdateHeader {
  const view = viewOf(bytes);
  if (bytes.length <= FORMAT_AT || view.getUint32(0, true) !== MAGIC)
    throw new UpdateRefusal("unsigned", 'the image is not signed: send it with "wicket update"');
  if (bytes[FORMAT_AT] !== FORMAT)
    throw new UpdateRefusal(
      "bad-image",
      "the header is damaged, or of a format that this release cannot read",
    );
  if (bytes.length < HEADER_BYTES) throw new UpdateRefusal("cut-short", "the upload ends inside its header");
  return {
    version: [0, 2, 4].map((at) => view.getUint16(VERSION_AT + at, true)).join("."),
    layout: decodeUtf8(bytes.subarray(LAYOUT_AT, SIZE_AT).map((byte) => byte & 0x7f)).trim(),
    size: view.getUint32(SIZE_AT, true),
    wiringCrc: view.getUint32(WIRING_AT, true),
    keyId: bytes.slice(KEY_ID_AT, DIGEST_AT),
    digest: bytes.slice(DIGEST_AT, SIGNED_BYTES),
    allowOlder: (bytes[FLAGS_AT] & ALLOW_OLDER) !== 0,
    allowRewiring: (bytes[FLAGS_AT] & ALLOW_REWIRING) !== 0,
  };
}

function isOlder(version: string, than: string): boolean {
  const others = than.split(".");
  const differences = version.split(".").map((part, i) => Number(part) - Number(others[i]));
  return (differences.find((difference) => difference !== 0) ?? 0) < 0;
}

export function checkSite(header: UpdateHeader, publicKey: string): void {
  if (!sameBytes(header.keyId, keyIdOf(publicKey)))
    throw new UpdateRefusal("other-site", "the image is signed by another site than the unit's");
}

/** Throws unless the image suits a unit that runs `build`. The desk asks this too, before it sends anything. */
export function checkFit(header: UpdateHeader, build: Build): void {
  const { version, layout, size } = header;
  if (layout !== build.layout)
    throw new UpdateRefusal(
      "other-layout",
      `the image is built for ${layout}, and the unit has the layout ${build.layout}`,
    );
  const slotBytes = APP_SLOTS[layout as FlashSize].size;
  if (size > slotBytes)
    throw new UpdateRefusal("too-large", `the image has ${size} bytes, and the slot holds ${slotBytes}`);
  if (!header.allowOlder && isOlder(version, build.version))
    throw new UpdateRefusal(
      "older",
      `version ${version} is older than the unit's ${build.version}: to go back, add --allow-older`,
    );
  // With another lockWiring or relay pin, the same door would stand open.
  if (!header.allowRewiring && header.wiringCrc !== wiringCrcOf(build.wiring))
    throw new UpdateRefusal(
      "other-wiring",
      "the image is built for other wiring than the unit's: build it with the unit's config, or add --allow-rewiring",
    );
}
