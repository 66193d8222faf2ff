import iconv from "iconv-lite";
import { encodingOf } from "../dumps/text.js";
import { InputError } from "../errors.js";
import { readInputFile } from "./disk.js";

/** UTF-8 or UTF-16, with or without a byte-order mark. */
export function readTextFile(path: string, maxBytes: number, what: string): string {
  const bytes = readInputFile(path, maxBytes, what);
  const text = iconv.decode(Buffer.from(bytes), encodingOf(bytes));
  // DOS tools end a file with Ctrl-Z.
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}

/** For text in which a name matters: bytes of a legacy code page cannot be guessed at. */
export function checkDecoded(text: string): string {
  const line = text.split(/\r\n|\r|\n/).findIndex((it) => it.replace(/(^|\s)#.*/, "").includes("\ufffd"));
  if (line >= 0) throw new InputError(`line ${line + 1}: this is not UTF-8; save the file as UTF-8`);
  return text;
}
