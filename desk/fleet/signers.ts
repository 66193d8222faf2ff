import { type Cipher as NodeCipher, createCipheriv } from "node:crypto";
import type { Cipher } from "../../src/board/board.js";
import { Signer, type SignerUse } from "../../src/net/mqtt/signer.js";
import { objectIn } from "../files/json.js";
import { MAX_MESSAGE_BYTES } from "../mqtt/unit-directory.js";

const ciphers = new WeakMap<Uint8Array, NodeCipher>();

/** Node's own, with each key expanded once: a hub checks thousands of records a second. */
const aes: Cipher = (key, block) => {
  let cipher = ciphers.get(key);
  if (!cipher) ciphers.set(key, (cipher = createCipheriv("aes-128-ecb", key, null).setAutoPadding(false)));
  return cipher.update(block);
};

export function signerOf(own: string, use: SignerUse): Signer {
  return new Signer(aes, { own }, use);
}

/** Gives the message's JSON, if `signer` signed it. */
export function openSigned<T>(signer: Signer, payload: Uint8Array): T | undefined {
  const json = payload.length <= MAX_MESSAGE_BYTES ? signer.verify(payload) : undefined;
  return json && (objectIn(json, MAX_MESSAGE_BYTES) as T | undefined);
}
