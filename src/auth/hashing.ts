/** One-way functions on the board's AES. */

import type { Cbc, Cipher } from "../board/board.js";
import { joinBytes, toHex } from "../bytes.js";
import { Cmac } from "../credential/cmac.js";
import type { Slices } from "../operations/slices.js";
import { encodeUtf8 } from "../utf8.js";

const BLOCK_BYTES = 16;
/** A call holds two buffers with a block for each of its rounds. */
const ROUNDS_PER_CALL = 50;
/** About 30 ms on a slow processor, which a card may have to wait. The poll between two slices takes 20 more. */
const ROUNDS_PER_SLICE = 100;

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
  const block = new Int32Array(prf.tag(joinBytes(salt, [0, 0, 0, 1])).buffer);
  const hash = block.slice();
  for (let done = 1; done < rounds; done += ROUNDS_PER_CALL) {
    if (done % ROUNDS_PER_SLICE === 1) yield;
    prf.iterate(cbc, block, hash, Math.min(rounds - done, ROUNDS_PER_CALL));
  }
  return new Uint8Array(hash.buffer);
}

/** A token is 128 random bits, so a quick hash will do: it is the key that encrypts a block of zeros. */
export function hashToken(cipher: Cipher, token: Uint8Array): string {
  return toHex(cipher(token, new Uint8Array(BLOCK_BYTES)));
}
