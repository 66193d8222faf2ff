import { BlockCipher, Mode } from "crypt";

/** `crypt` takes only whole ArrayBuffers. */
function bufferOf(bytes: Uint8Array): ArrayBuffer {
  return (bytes.byteLength === bytes.buffer.byteLength ? bytes : bytes.slice()).buffer as ArrayBuffer;
}

/** The key schedule runs in C, and costs less than a script would spend on finding it in a cache. */
export function aes(key: Uint8Array, block: Uint8Array): Uint8Array {
  return new Uint8Array(new BlockCipher("AES", bufferOf(key)).encrypt(bufferOf(block)));
}

export function aesCbc(key: Uint8Array, iv: Uint8Array, blocks: Uint8Array): Uint8Array {
  const mode = new Mode("CBC", new BlockCipher("AES", bufferOf(key)), bufferOf(iv));
  return new Uint8Array(mode.encrypt(bufferOf(blocks)));
}
