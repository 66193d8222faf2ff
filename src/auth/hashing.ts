/** One-way functions on the board's AES. */

import type { Cbc, Cipher } from "../board/board.js";
import { joinBytes, toHex } from "../bytes.js";
import { Cmac } from "../credential/cmac.js";
import type { Slices } from "../operations/slices.js";
import { encodeUtf8 } from "../utf8.js";

const BLOCK_BYTES = 16;
/** A call holds two buffers with a block for each of its rounds. */
const ROUNDS_PER_CALL = 63;
/** About 40 ms on a slow processor, which a card may have to wait. The poll between two slices takes 20 more. */
const ROUNDS_PER_SLICE = 2 * ROUNDS_PER_CALL;

function cbcOn(cipher: Cipher): Cbc {
  return (key, iv, blocks) => {
    const result = new Uint8Array(blocks.length);
    for (let at = 0; at < blocks.length; at += BLOCK_BYTES) {
      const mixed = iv.map((byte, index) => byte ^ blocks[at + index]);
      result.set((iv = cipher(key, mixed)), at);
    }
    return result;
  };
}

/** Written out, as a password takes a thousand blocks. */
function xorBlocks(words: Int32Array, sum: Int32Array): void {
  let [a, b, c, d] = [sum[0], sum[1], sum[2], sum[3]];
  for (let at = words.length; at;) {
    d ^= words[--at];
    c ^= words[--at];
    b ^= words[--at];
    a ^= words[--at];
  }
  sum.set([a, b, c, d]);
}

/** PBKDF2 (RFC 8018) with AES-CMAC-PRF-128 (RFC 4615): one block of it. */
export function* hashPassword(
  cipher: Cipher,
  password: string,
  salt: Uint8Array,
  rounds: number,
  cbc = cbcOn(cipher),
): Slices<Uint8Array> {
  const bytes = encodeUtf8(password);
  const key = bytes.length === BLOCK_BYTES ? bytes : new Cmac(cipher, new Uint8Array(BLOCK_BYTES)).tag(bytes);
  const prf = new Cmac(cipher, key);
  const copies = prf.subkeyCopies(ROUNDS_PER_CALL);
  let tag = prf.tag(joinBytes(salt, [0, 0, 0, 1]));
  const hash = new Int32Array(tag.slice().buffer);
  for (let done = 1; done < rounds; done += ROUNDS_PER_CALL) {
    if (done % ROUNDS_PER_SLICE === 1) yield;
    const tags = cbc(key, tag, copies.subarray(0, (rounds - done) * BLOCK_BYTES));
    xorBlocks(new Int32Array(tags.buffer), hash);
    tag = tags.slice(-BLOCK_BYTES);
  }
  return new Uint8Array(hash.buffer);
}

/** A token is 128 random bits, so a quick hash will do: it is the key that encrypts a block of zeros. */
export function hashToken(cipher: Cipher, token: Uint8Array): string {
  return toHex(cipher(token, new Uint8Array(BLOCK_BYTES)));
}
