export function toHex(bytes: Uint8Array): string {
  let text = "";
  for (let i = 0; i < bytes.length; i++) text += bytes[i].toString(16).padStart(2, "0");
  return text.toUpperCase();
}

export function fromHex(text: string): Uint8Array {
  if (text.length % 2 !== 0 || /[^0-9a-f]/i.test(text)) throw new RangeError("expected pairs of hex digits");
  const bytes = new Uint8Array(text.length / 2);
  for (let i = 0; i < bytes.length; i++) bytes[i] = parseInt(text.slice(2 * i, 2 * i + 2), 16);
  return bytes;
}

/** Compares in constant time, as it is also used on MACs. */
export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  let at = a.length;
  if (at !== b.length) return false;
  let words = (a.byteOffset | b.byteOffset) & 3 ? 0 : at >> 2;
  let difference = 0;
  for (const inWords = 4 * words; at > inWords;) difference |= a[--at] ^ b[at];
  if (words > 0) {
    const wordsOfA = new Int32Array(a.buffer, a.byteOffset, words);
    const wordsOfB = new Int32Array(b.buffer, b.byteOffset, words);
    while (words) difference |= wordsOfA[--words] ^ wordsOfB[words];
  }
  return difference === 0;
}

export function joinBytes(...parts: ArrayLike<number>[]): Uint8Array {
  let length = 0;
  for (let i = 0; i < parts.length; i++) length += parts[i].length;
  const joined = new Uint8Array(length);
  for (let i = 0, offset = 0; i < parts.length; offset += parts[i++].length) joined.set(parts[i], offset);
  return joined;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** The low 32 bits, least significant byte first. */
export function int32Bytes(value: number): Uint8Array {
  return Uint8Array.of(value, value >> 8, value >> 16, value >> 24);
}
