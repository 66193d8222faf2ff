/** Tells text from binary, and cuts it into lines. */

import iconv from "iconv-lite";

export interface Line {
  /** "line 7", for messages. */
  place: string;
  text: string;
}

export interface TextFile {
  text: string;
  /** Trimmed, without the blank ones and the `#` comments. */
  lines: Line[];
}

const LINE_END = /\r{0,2}\n|\r/;
const CONTROL = /(?![\t\r\n])\p{Cc}/u;
/** A whole line of ASCII at the start makes a file text, whatever damage follows. */
const ASCII_START = /^(?:[ -~\t\r\n]{12,200}[\r\n]|[ -~\t\r\n]*$)/;
const ASCII_LINE = /^[ -~\t]{6,}$/m;

/**
 * Gives undefined for a binary file. Neither the length nor a byte-order mark settles it: a cut text can be
 * 1,024 bytes long, and a UID can begin with FF FE.
 */
export function asText(bytes: Uint8Array): TextFile | undefined {
  const decoded = iconv.decode(Buffer.from(bytes), encodingOf(bytes));
  // DOS tools end a file with Ctrl-Z.
  const text = decoded.endsWith("\x1a") ? decoded.slice(0, -1) : decoded;
  if (!ASCII_START.test(text) && (CONTROL.test(text) || !ASCII_LINE.test(text))) return undefined;
  const lines: Line[] = [];
  text.split(LINE_END).forEach((whole, i) => {
    const line = whole.trim();
    if (line !== "" && !line.startsWith("#")) lines.push({ place: `line ${i + 1}`, text: line });
  });
  return { text, lines };
}

export function lineNumberAt(text: string, offset: number): number {
  return text.slice(0, offset).split(LINE_END).length;
}

/** All that matters in these formats is ASCII, so a legacy code page can pass as UTF-8. */
export function encodingOf(bytes: Uint8Array): "utf8" | "utf16le" | "utf16be" {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf16be";
  const zerosAt = (parity: number): boolean =>
    bytes.length > 1 && bytes.subarray(0, 8).every((byte, i) => (byte === 0) === (i % 2 === parity));
  return zerosAt(1) ? "utf16le" : zerosAt(0) ? "utf16be" : "utf8";
}
