/** Site key → one key for each purpose → three keys for each card. A unit holds only its purpose's key. */

import type { Cipher } from "../board/board.js";
import { joinBytes, sameBytes } from "../bytes.js";
import { checkBytes, checkInteger } from "../check.js";
import { KEY_BYTES } from "../mifare/geometry.js";
import { encodeUtf8 } from "../utf8.js";
import { Cmac } from "./cmac.js";

export const SITE_KEY_BYTES = 16;
/** A block on a card gives the key version in four bits. */
export const LAST_KEY_VERSION = 15;

export type Purpose = "door" | "purse" | "list";

export function derivePurposeKey(
  cipher: Cipher,
  siteKey: Uint8Array,
  version: number,
  purpose: Purpose,
): Uint8Array {
  checkInteger("key version", version, 1, LAST_KEY_VERSION);
  const input = joinBytes(encodeUtf8(`wicket ${purpose}`), [version]);
  return new Cmac(cipher, checkBytes("site key", siteKey, SITE_KEY_BYTES)).diversify(input);
}

/**
 * The 48 bytes from which the desk makes the key that signs images. They follow from the site key alone, so
 * every site has them, and no unit does.
 */
export function deriveUpdateSeed(cipher: Cipher, siteKey: Uint8Array): Uint8Array {
  const cmac = new Cmac(cipher, checkBytes("site key", siteKey, SITE_KEY_BYTES));
  return joinBytes(
    ...[1, 2, 3].map((part) => cmac.diversify(joinBytes(encodeUtf8("wicket update"), [part]))),
  );
}

/** A purpose's key and the sector that it guards. */
export class SectorKeys {
  readonly sector: number;
  readonly version: number;
  readonly cipher: Cipher;
  readonly #cmac: Cmac;

  constructor(cipher: Cipher, purposeKey: Uint8Array, version: number, sector: number) {
    this.sector = sector;
    this.version = version;
    this.cipher = cipher;
    this.#cmac = new Cmac(cipher, purposeKey);
  }

  forCard(uid: number): CardKeys {
    return new CardKeys(this, uid);
  }

  derive(uid: number, use: "A" | "B" | "M"): Uint8Array {
    return this.#cmac.diversify([
      uid >> 24,
      uid >> 16,
      uid >> 8,
      uid,
      use.charCodeAt(0),
      this.sector,
      this.version,
    ]);
  }
}

const FORMAT = 1;

/** One card's keys, each worked out when it is first needed. */
export class CardKeys {
  readonly uid: number;
  readonly sector: number;
  readonly version: number;
  readonly #keys: SectorKeys;
  #keyA: Uint8Array | undefined;
  #mac: Cmac | undefined;

  constructor(keys: SectorKeys, uid: number) {
    this.sector = keys.sector;
    this.version = keys.version;
    this.#keys = keys;
    this.uid = uid;
  }

  /** For daily taps. It reads and writes the data blocks, but not the trailer. */
  keyA(): Uint8Array {
    return (this.#keyA ??= this.#keys.derive(this.uid, "A").slice(0, KEY_BYTES));
  }

  /** For returning the sector to its factory state. */
  keyB(): Uint8Array {
    return this.#keys.derive(this.uid, "B").slice(0, KEY_BYTES);
  }

  /** What seals the card's blocks. */
  mac(): Cmac {
    return (this.#mac ??= new Cmac(this.#keys.cipher, this.#keys.derive(this.uid, "M")));
  }

  /**
   * A block: format and key version, the body, and as much of their MAC as fills it. The MAC also covers the
   * end of a body that is not stored whole.
   */
  seal(body: Uint8Array, storedBytes = body.length): Uint8Array {
    const signed = new Uint8Array(1 + body.length);
    signed[0] = (FORMAT << 4) | this.version;
    signed.set(body, 1);
    const block = this.mac().tag(signed);
    block.set(storedBytes < body.length ? signed.subarray(0, 1 + storedBytes) : signed);
    return block;
  }

  /** Gives the body, if this block was sealed for this card. */
  unseal(block: Uint8Array, bodyBytes: number): Uint8Array | undefined {
    const body = block.slice(1, 1 + bodyBytes);
    return sameBytes(block, this.seal(body)) ? body : undefined;
  }
}
