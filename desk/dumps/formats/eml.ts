/** Proxmark3's emulator file: one block a line, in hex. */

import { joinBytes, toHex } from "../../../src/bytes.js";
import { InputError } from "../../errors.js";
import { counted } from "../../wording.js";
import { blocksOf, blockSpan, type Dump, zeroFilled } from "../dump.js";
import { parseBlock } from "../hex.js";
import type { TextFile } from "../text.js";
import { COPY_AGAIN, ONLY_CLASSIC } from "../wording.js";
import type { Parsed } from "./format.js";
import { dumpOfLength } from "./length.js";

const MAX_BLOCKS = 256;

/** The test is loose, so that a damaged first line is reported as damage and not as an unknown format. */
export function isEml({ lines }: TextFile): boolean {
  return lines.slice(0, 3).some((line) => /^[0-9a-f?\s-]{8,}$/i.test(line.text));
}

export function parseEml({ lines }: TextFile): Parsed {
  if (lines.every((line) => line.text.length === 8)) {
    throw new InputError(`the lines hold 4 bytes each, as for an Ultralight or NTAG card; ${ONLY_CLASSIC}`);
  }
  const blocks = lines.slice(0, MAX_BLOCKS + 1).map((line) => parseBlock(line.text, line.place));
  const parsed = dumpOfLength({
    bytes: joinBytes(...blocks.map((block) => block.bytes)),
    known: joinBytes(...blocks.map((block) => block.known)),
  });
  if (parsed) return parsed;
  throw new InputError(
    `${lines[lines.length - 1].place}: the file ends after ${counted(lines.length, "block")}, ` +
      `but a MIFARE Classic has 20, 64 or 256; ${COPY_AGAIN}`,
  );
}

export function formatEml(dump: Dump): string {
  const bytes = zeroFilled(dump);
  return blocksOf(dump.size)
    .map((block) => `${toHex(bytes.subarray(...blockSpan(block)))}\n`)
    .join("");
}
