/** From the bytes of a file to its text. */

import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { lineNumberAt } from "../files/text.js";
import { quote } from "../wording.js";
import { evidentCodePage, isGbkPassingForUtf8 } from "./code-page.js";
import { CardListError, type Report } from "./report.js";

/** UTF-32 comes first because its little-endian mark begins like that of UTF-16. */
const MARKS = Object.entries({
  "UTF-32LE": "fffe0000",
  "UTF-32BE": "0000feff",
  "UTF-8": "efbbbf",
  "UTF-16LE": "fffe",
  "UTF-16BE": "feff",
});
/** A compound file: .xls, or any workbook with a password. */
const OLD_WORKBOOK_START = "d0cf11e0";
const SNIFFED_BYTES = 4096;
const REPLACEMENT = "\ufffd";
const SAVE_AS_UTF8 = 'save the file as "CSV UTF-8"';

export function decodeText(input: Uint8Array, encoding: string | undefined, report: Report): string {
  if (encoding !== undefined && !isTextEncoding(encoding))
    throw new CardListError(`<encoding> ${quote(encoding)} is not known; try utf-8, windows-1252 or gbk`);
  const bytes = Buffer.from(input.buffer, input.byteOffset, input.length);
  const start = bytes.toString("hex", 0, 4);
  if (start === OLD_WORKBOOK_START)
    throw new CardListError(
      `the file is a workbook in the old .xls format, or has a password; ${SAVE_AS_UTF8}`,
    );

  const marked = MARKS.find(([, mark]) => start.startsWith(mark))?.[0];
  const known = marked ?? encoding ?? unmarkedUtf16(bytes);
  if (known) return decodeStrictly(bytes, known);
  if (bytes.includes(0)) {
    const line = lineNumberAt(bytes.toString("latin1"), bytes.indexOf(0));
    throw new CardListError(`line ${line} has a zero byte, so the file is not plain text; ${SAVE_AS_UTF8}`);
  }
  if (isUtf8(bytes) && !isGbkPassingForUtf8(bytes)) return bytes.toString();

  const codePage = evidentCodePage(bytes);
  if (!codePage) throw unclearEncoding(bytes);
  const sample = quote(firstForeignCell(bytes, codePage));
  report.warn(`the file is read as ${codePage}; if ${sample} looks wrong, give <encoding>`);
  return decodeStrictly(bytes, codePage);
}

/** iconv-lite also offers these ways to print bytes, which would turn any file into gibberish. */
function isTextEncoding(name: string): boolean {
  return !/^(hex|base.?64)$/i.test(name) && iconv.encodingExists(name);
}

/** UIDs and delimiters are ASCII, so in UTF-16 many bytes are zero, nearly all on the same side. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const head = bytes.subarray(0, SNIFFED_BYTES);
  const zeros = [0, 0];
  head.forEach((byte, at) => (zeros[at % 2] += Number(byte === 0)));
  const [even, odd] = zeros;
  if (Math.max(even, odd) <= Math.max(head.length / 10, 4 * Math.min(even, odd))) return undefined;
  return odd > even ? "UTF-16LE" : "UTF-16BE";
}

function decodeStrictly(bytes: Buffer, encoding: string): string {
  const text = iconv.decode(bytes, encoding);
  if (/^utf-?16/i.test(encoding) && bytes.length % 2 === 1)
    throw new CardListError("the file ends in the middle of a UTF-16 character; copy or save it again");
  const badAt = text.indexOf(REPLACEMENT);
  // The replacement character may itself be in a sound file.
  if (badAt < 0 || bytes.includes(iconv.encode(text, encoding, { addBOM: false }))) return text;
  throw new CardListError(
    `line ${lineNumberAt(text, badAt)} is not valid ${encoding}; give the right <encoding>, or ${SAVE_AS_UTF8}`,
  );
}

function unclearEncoding(bytes: Buffer): CardListError {
  const asUtf8 = bytes.toString();
  const badCount = asUtf8.split(REPLACEMENT).length - 1;
  const soundCount = asUtf8.replace(/[\p{ASCII}\ufffd]+/gu, "").length;
  if (badCount > 0 && soundCount > badCount)
    return new CardListError(
      `line ${lineNumberAt(asUtf8, asUtf8.indexOf(REPLACEMENT))} is not valid UTF-8, unlike most of the file; type that line again, or give <encoding>`,
    );

  const line = lineNumberAt(
    bytes.toString("latin1"),
    bytes.findIndex((byte) => byte > 0x7f),
  );
  const readings = ["utf-8", "windows-1252", "gbk"]
    .map((encoding) => `${quote(firstForeignCell(bytes, encoding))} in ${encoding}`)
    .filter((reading) => !reading.includes(REPLACEMENT));
  const shown = readings.length > 0 ? `: it reads ${readings.join(" or ")}` : "";
  return new CardListError(
    `line ${line}: the encoding is unclear${shown}; give <encoding>, or ${SAVE_AS_UTF8}`,
  );
}

function firstForeignCell(bytes: Buffer, encoding: string): string {
  const at = bytes.findIndex((byte) => byte > 0x7f);
  const around = iconv.decode(bytes.subarray(Math.max(0, at - 20), at + 100), encoding);
  return around.split(/[,;\t\r\n"]/).find((cell) => /\P{ASCII}/u.test(cell)) ?? "";
}
