/** Text as editors and shells save it. Card lists, which may be in a code page, have lists/decode.ts. */

import iconv from "iconv-lite";
import { readInputFile } from "./disk.js";

export const LINE_END = /\r{0,2}\n|\r/;

export function readTextFile(path: string, maxBytes: number, what: string): string {
  return decodeUnicode(readInputFile(path, maxBytes, what));
}

/** UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeUnicode(bytes: Uint8Array): string {
  const text = iconv.decode(Buffer.from(bytes), encodingOf(bytes));
  // DOS tools end a file with Ctrl-Z.
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}

/** Text in a legacy code page is taken for UTF-8, so its non-ASCII bytes decode as U+FFFD. */
export function encodingOf(bytes: Uint8Array): "utf8" | "utf16le" | "utf16be" {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf16be";
  const zerosAt = (parity: number): boolean =>
    bytes.length > 1 && bytes.subarray(0, 8).every((byte, i) => (byte === 0) === (i % 2 === parity));
  return zerosAt(1) ? "utf16le" : zerosAt(0) ? "utf16be" : "utf8";
}

export function lineNumberAt(text: string, offset: number): number {
  return text.slice(0, offset).split(LINE_END).length;
}
