/** UTF-8 without TextEncoder, which XS lacks. Anything malformed becomes U+FFFD. */

const REPLACEMENT = 0xfffd;
/** Characters made per call: the XS stack is small. */
const CHUNK = 64;

export function encodeUtf8(text: string): Uint8Array {
  // Room for ASCII alone, until it proves too little: a long message would briefly take four times its size.
  let bytes = new Uint8Array(text.length);
  let at = 0;
  for (const character of text) {
    let code = character.codePointAt(0) as number;
    if (code < 0x80) {
      bytes[at++] = code;
      continue;
    }
    if (bytes.length === text.length) {
      const ascii = bytes;
      bytes = new Uint8Array(at + 3 * (text.length - at));
      bytes.set(ascii);
    }
    if (code >= 0xd800 && code <= 0xdfff) code = REPLACEMENT;
    let following = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    bytes[at++] = (0xff80 >> following) | (code >> (6 * following));
    while (following-- > 0) bytes[at++] = 0x80 | ((code >> (6 * following)) & 0x3f);
  }
  return at === bytes.length ? bytes : bytes.slice(0, at);
}

export function decodeUtf8(bytes: Uint8Array): string {
  let text = "";
  let at = 0;
  // For as long as it is ASCII, built-ins do the work.
  for (; at < bytes.length; at += CHUNK) {
    const chunk = bytes.subarray(at, at + CHUNK) as unknown as number[];
    if (Math.max.apply(undefined, chunk) >= 0x80) return text + decodeAny(bytes.subarray(at));
    text += String.fromCharCode.apply(undefined, chunk);
  }
  return text;
}

function decodeAny(bytes: Uint8Array): string {
  let text = "";
  const codes: number[] = [];
  for (let at = 0; at < bytes.length;) {
    const lead = bytes[at++];
    let code = lead < 0x80 ? lead : REPLACEMENT;
    if (lead >= 0xc2 && lead <= 0xf4) {
      let missing = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
      // The range of the second byte rules out overlong forms, surrogates and codes past U+10FFFF.
      let min = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
      let max = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
      code = lead & (0x3f >> missing);
      for (; missing > 0 && bytes[at] >= min && bytes[at] <= max; missing--) {
        code = (code << 6) | (bytes[at++] & 0x3f);
        min = 0x80;
        max = 0xbf;
      }
      if (missing > 0) code = REPLACEMENT;
    }
    if (codes.push(code) === CHUNK) text += String.fromCodePoint(...codes.splice(0));
  }
  return text + String.fromCodePoint(...codes);
}
