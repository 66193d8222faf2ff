/** Tells text from binary, and cuts it into lines. */

import { LINE_END, decodeUnicode } from "../files/text.js";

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

const CONTROL = /(?![\t\r\n])\p{Cc}/u;
/** A whole line of ASCII at the start makes a file text, whatever damage follows. */
const ASCII_START = /^(?:[ -~\t\r\n]{12,200}[\r\n]|[ -~\t\r\n]*$)/;
const ASCII_LINE = /^[ -~\t]{6,}$/m;

/**
 * Returns undefined for a binary file. Neither the length nor a byte-order mark settles it: a cut text can be
 * 1,024 bytes long, and a UID can begin with FF FE.
 */
export function asText(bytes: Uint8Array): TextFile | undefined {
  const text = decodeUnicode(bytes);
  if (!ASCII_START.test(text) && (CONTROL.test(text) || !ASCII_LINE.test(text))) return undefined;
  const lines: Line[] = [];
  text.split(LINE_END).forEach((whole, i) => {
    const line = whole.trim();
    if (line !== "" && !line.startsWith("#")) lines.push({ place: `line ${i + 1}`, text: line });
  });
  return { text, lines };
}
