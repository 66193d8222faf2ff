/** AES-128 CMAC (RFC 4493), and the key diversification of NXP's AN10922 that is built on it. */

import type { Cipher } from "../board/board.js";
import { checkInteger } from "../check.js";

/** In bytes. They are taken four at a time, which costs XS no more than one. */
const BLOCK = 16;

/** Doubles the block at `from` into the one at `to`. */
function double(blocks: DataView, from: number, to: number): void {
  let carry = (blocks.getInt8(from) >> 7) & 0x87;
  for (let at = BLOCK - 4; at >= 0; at -= 4) {
    const word = blocks.getInt32(from + at);
    blocks.setInt32(to + at, (word << 1) ^ carry);
    carry = word >>> 31;
  }
}

/** `from` and `to` count words. */
function xorBlock(source: Int32Array, from: number, target: Int32Array, to: number): void {
  target[to] ^= source[from];
  target[to + 1] ^= source[from + 1];
  target[to + 2] ^= source[from + 2];
  target[to + 3] ^= source[from + 3];
}

/** One key, with the subkeys that are worth working out only once. */
export class Cmac {
  readonly #cipher: Cipher;
  readonly #key: Uint8Array;
  /** The one for a whole last block, and then the one for a padded one. */
  readonly #subkeys = new Int32Array((2 * BLOCK) / 4);

  constructor(cipher: Cipher, key: Uint8Array) {
    this.#cipher = cipher;
    this.#key = key;
    const { buffer } = this.#subkeys;
    new Uint8Array(buffer).set(cipher(key, new Uint8Array(BLOCK)));
    const subkeys = new DataView(buffer);
    double(subkeys, 0, 0);
    double(subkeys, 0, BLOCK);
  }

  tag(message: Uint8Array): Uint8Array {
    const padded = new Uint8Array(Math.max(1, Math.ceil(message.length / BLOCK)) * BLOCK);
    padded.set(message);
    return this.#chain(padded, message.length);
  }

  /**
   * The tag of one whole block is its encryption after an XOR with a subkey. So CBC over these `count` copies of that
   * subkey gives the tag of the IV, then the tag of that tag, and so on.
   */
  subkeyCopies(count: number): Uint8Array {
    const copies = new Uint8Array(count * BLOCK);
    const subkey = new Uint8Array(this.#subkeys.buffer, 0, BLOCK);
    for (let at = 0; at < copies.length; at += BLOCK) copies.set(subkey, at);
    return copies;
  }

  /** Unlike plain CMAC, this always pads to two blocks. */
  diversify(input: ArrayLike<number>): Uint8Array {
    checkInteger("the length of a diversification input", input.length, 1, 31);
    const padded = new Uint8Array(2 * BLOCK);
    padded[0] = 0x01;
    padded.set(input, 1);
    return this.#chain(padded, 1 + input.length);
  }

  /** The message is the first `length` bytes of `padded`, and zeros follow it. */
  #chain(padded: Uint8Array, length: number): Uint8Array {
    const whole = length === padded.length;
    if (!whole) padded[length] = 0x80;
    const words = new Int32Array(padded.buffer);
    xorBlock(this.#subkeys, whole ? 0 : BLOCK / 4, words, words.length - BLOCK / 4);
    let state = this.#cipher(this.#key, padded.slice(0, BLOCK));
    for (let at = BLOCK; at < padded.length; at += BLOCK) {
      // The first block has been used, and now holds the state where words can reach it.
      padded.set(state);
      xorBlock(words, 0, words, at / 4);
      state = this.#cipher(this.#key, padded.slice(at, at + BLOCK));
    }
    return state;
  }
}
