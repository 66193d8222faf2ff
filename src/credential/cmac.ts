/** AES-128 CMAC (RFC 4493), and the key diversification of NXP's AN10922 that is built on it. */

import type { Cipher } from "../board.js";
import { joinBytes } from "../bytes.js";
import { checkInteger } from "../check.js";

const BLOCK = 16;

function double(block: Uint8Array): Uint8Array {
  const doubled = new Uint8Array(BLOCK);
  for (let i = 0; i < BLOCK - 1; i++) doubled[i] = (block[i] << 1) | (block[i + 1] >> 7);
  doubled[BLOCK - 1] = (block[BLOCK - 1] << 1) ^ ((block[0] >> 7) * 0x87);
  return doubled;
}

/** One key, with the subkeys that are worth working out only once. */
export class Cmac {
  readonly #cipher: Cipher;
  readonly #key: Uint8Array;
  readonly #wholeSubkey: Uint8Array;
  readonly #paddedSubkey: Uint8Array;

  constructor(cipher: Cipher, key: Uint8Array) {
    this.#cipher = cipher;
    this.#key = key;
    this.#wholeSubkey = double(cipher(key, new Uint8Array(BLOCK)));
    this.#paddedSubkey = double(this.#wholeSubkey);
  }

  tag(message: Uint8Array): Uint8Array {
    return this.#chain(message, Math.max(1, Math.ceil(message.length / BLOCK)));
  }

  /** Unlike plain CMAC, this always pads to two blocks. */
  diversify(input: ArrayLike<number>): Uint8Array {
    checkInteger("the length of a diversification input", input.length, 1, 31);
    return this.#chain(joinBytes([0x01], input), 2);
  }

  #chain(message: Uint8Array, blocks: number): Uint8Array {
    const padded = new Uint8Array(blocks * BLOCK);
    padded.set(message);
    const whole = message.length === padded.length;
    if (!whole) padded[message.length] = 0x80;
    const subkey = whole ? this.#wholeSubkey : this.#paddedSubkey;
    const last = padded.length - BLOCK;
    for (let i = 0; i < BLOCK; i++) padded[last + i] ^= subkey[i];
    let state = this.#cipher(this.#key, padded.slice(0, BLOCK));
    for (let offset = BLOCK; offset <= last; offset += BLOCK) {
      for (let i = 0; i < BLOCK; i++) state[i] ^= padded[offset + i];
      state = this.#cipher(this.#key, state);
    }
    return state;
  }
}
