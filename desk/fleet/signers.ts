import { type Cipher as NodeCipher, createCipheriv } from "node:crypto";
import type { Cipher } from "../../src/board/board.js";
import { fromHex } from "../../src/bytes.js";
import { Cmac } from "../../src/credential/cmac.js";
import { Signer, type SignerUse, TAG_DIGITS } from "../../src/net/mqtt/signer.js";
import { objectIn } from "../files/json.js";
import { MAX_MESSAGE_BYTES } from "../mqtt/unit-directory.js";

const BLOCK = 16;

const aes: Cipher = (key, block) =>
  createCipheriv("aes-128-ecb", key, null).setAutoPadding(false).update(block);

/** In GF(2¹²⁸), as RFC 4493 makes its subkeys. */
function doubled(block: Uint8Array): Uint8Array {
  const reduction = block[0] & 0x80 ? 0x87 : 0;
  return block.map((byte, at) => (byte << 1) ^ (at + 1 < BLOCK ? block[at + 1] >> 7 : reduction));
}

/**
 * Gives the tags of the firmware's `Signer` with one call to Node's AES for a message, in place of one for each
 * block: a hub checks thousands of records a second.
 */
class QuickSigner extends Signer {
  readonly #cbc: NodeCipher;
  readonly #subkeys: { whole: Uint8Array; padded: Uint8Array };
  /** The cipher's last block. It chains that into the next message, from which it must be taken out again. */
  #last: Buffer;

  constructor(own: string, use: SignerUse) {
    super(aes, { own }, use);
    const key = new Cmac(aes, fromHex(own)).diversify(Buffer.from(`mqtt ${use}`));
    this.#cbc = createCipheriv("aes-128-cbc", key, Buffer.alloc(BLOCK)).setAutoPadding(false);
    this.#last = this.#cbc.update(Buffer.alloc(BLOCK));
    const whole = doubled(this.#last);
    this.#subkeys = { whole, padded: doubled(whole) };
  }

  override tag(bytes: Uint8Array): string {
    const { length } = bytes;
    const lastAt = Math.max(0, Math.ceil(length / BLOCK) - 1) * BLOCK;
    const blocks = Buffer.allocUnsafe(lastAt + BLOCK).fill(0, length);
    blocks.set(bytes);
    const isWhole = length === blocks.length;
    if (!isWhole) blocks[length] = 0x80;
    const subkey = isWhole ? this.#subkeys.whole : this.#subkeys.padded;
    for (let at = 0; at < BLOCK; at++) {
      blocks[at] ^= this.#last[at];
      blocks[lastAt + at] ^= subkey[at];
    }
    this.#last = this.#cbc.update(blocks).subarray(lastAt);
    return this.#last.toString("hex").toUpperCase();
  }

  override sign(value: object): string {
    const json = JSON.stringify(value);
    return `${this.tag(Buffer.from(json))} ${json}`;
  }

  override verify(payload: Uint8Array): Uint8Array | undefined {
    const json = payload.subarray(TAG_DIGITS + 1);
    const tag = this.tag(json);
    // Every digit is looked at, so that the time does not tell how many are right.
    let difference = 0;
    for (let at = 0; at < TAG_DIGITS; at++) difference |= tag.charCodeAt(at) ^ payload[at];
    return difference === 0 ? json : undefined;
  }
}

export function signerOf(own: string, use: SignerUse): Signer {
  return new QuickSigner(own, use);
}

/** Gives the message's JSON, if `signer` signed it. */
export function openSigned<T>(signer: Signer, payload: Uint8Array): T | undefined {
  const json = payload.length <= MAX_MESSAGE_BYTES ? signer.verify(payload) : undefined;
  return json && (objectIn(json, MAX_MESSAGE_BYTES) as T | undefined);
}
