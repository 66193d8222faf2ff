/** Signed messages: an AES-CMAC in hex, a space, and the JSON that it covers. */

import type { Cipher } from "../../board/board.js";
import { fromHex, joinBytes, sameBytes, toHex } from "../../bytes.js";
import type { UnitKeys } from "../../core/configuration.js";
import { Cmac } from "../../credential/cmac.js";
import { encodeUtf8 } from "../../utf8.js";

export const TAG_DIGITS = 32;
/** A door holds no purse key, so a stolen one cannot make a till forget its payments. */
const KEY_OF_USE = Object.freeze({
  list: "list",
  acknowledge: "purse",
  request: "own",
  reply: "own",
  state: "own",
  record: "own",
  session: "own",
} as const);

export type SignerUse = keyof typeof KEY_OF_USE;

export class Signer {
  readonly #cmac: Cmac;

  /** Throws if `keys` lacks the one for this use. With `unit`, what it signs is good for that unit alone. */
  constructor(cipher: Cipher, keys: Partial<UnitKeys> | undefined, use: SignerUse, unit?: string) {
    const key = keys?.[KEY_OF_USE[use]];
    if (!key) throw new RangeError(`this unit has no ${KEY_OF_USE[use]} key: flash it with "wicket image"`);
    const label = unit === undefined ? `mqtt ${use}` : `mqtt unit ${use}`;
    const cmac = new Cmac(cipher, new Cmac(cipher, fromHex(key)).diversify(encodeUtf8(label)));
    this.#cmac = unit === undefined ? cmac : new Cmac(cipher, cmac.tag(encodeUtf8(unit)));
  }

  /** Tells one key from another, and gives neither away. */
  get keyId(): string {
    return this.tag(new Uint8Array(0)).slice(0, 8);
  }

  tag(bytes: Uint8Array): string {
    return toHex(this.#cmac.tag(bytes));
  }

  sign(value: object): string {
    const json = JSON.stringify(value);
    return `${this.tag(encodeUtf8(json))} ${json}`;
  }

  /** For a unit, where encoding the text a second time would cost more than signing it. */
  signBytes(json: Uint8Array): Uint8Array {
    return joinBytes(encodeUtf8(`${this.tag(json)} `), json);
  }

  /** Gives the JSON's bytes, if this key signed them. */
  verify(payload: Uint8Array): Uint8Array | undefined {
    const json = payload.subarray(TAG_DIGITS + 1);
    return sameBytes(encodeUtf8(this.tag(json)), payload.subarray(0, TAG_DIGITS)) ? json : undefined;
  }
}
