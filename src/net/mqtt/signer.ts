/** Signed messages: an AES-CMAC in hex, a space, and the JSON that it covers. */

import type { Cipher } from "../../board/board.js";
import { fromHex, sameBytes, toHex } from "../../bytes.js";
import type { UnitKeys } from "../../core/configuration.js";
import { Cmac } from "../../credential/cmac.js";
import { encodeUtf8 } from "../../utf8.js";

const TAG_DIGITS = 32;
/** A door holds no purse key, so a stolen one cannot make a till forget its payments. */
const KEY_OF_USE = Object.freeze({ list: "list", acknowledge: "purse" } as const);

export class Signer {
  readonly #cmac: Cmac;

  /** Throws if `keys` lacks the one for this use. With `unit`, what it signs is good for that unit alone. */
  constructor(cipher: Cipher, keys: UnitKeys | undefined, use: keyof typeof KEY_OF_USE, unit?: string) {
    const key = keys?.[KEY_OF_USE[use]];
    if (!key) throw new RangeError(`this unit has no ${KEY_OF_USE[use]} key: flash it with "wicket image"`);
    const label = unit === undefined ? `mqtt ${use}` : `mqtt unit ${use}`;
    const cmac = new Cmac(cipher, new Cmac(cipher, fromHex(key)).diversify(encodeUtf8(label)));
    this.#cmac = unit === undefined ? cmac : new Cmac(cipher, cmac.tag(encodeUtf8(unit)));
  }

  /** Tells one key from another, and gives neither away. */
  get keyId(): string {
    return toHex(this.#cmac.tag(new Uint8Array(0)).subarray(0, 4));
  }

  sign(value: object): string {
    const json = JSON.stringify(value);
    return `${toHex(this.#cmac.tag(encodeUtf8(json)))} ${json}`;
  }

  /** Gives the JSON's bytes, if this key signed them. */
  verify(payload: Uint8Array): Uint8Array | undefined {
    const json = payload.subarray(TAG_DIGITS + 1);
    const tag = encodeUtf8(toHex(this.#cmac.tag(json)));
    return sameBytes(tag, payload.subarray(0, TAG_DIGITS)) ? json : undefined;
  }
}
