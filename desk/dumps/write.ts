/** Writes a dump in the format that the file's name asks for, and says what that loses. */

import { extname } from "node:path";
import { toHex } from "../../src/bytes.js";
import { InputError } from "../errors.js";
import { writeOutputFile } from "../files/disk.js";
import { counted, hexNumber, numbered } from "../wording.js";
import {
  blocksOf,
  blockSpan,
  countUnknown,
  type Dump,
  knownBytes,
  sectorsOf,
  SIZE_NAMES,
  trailerSpans,
} from "./dump.js";
import type { FormatName } from "./formats/format.js";
import { FORMATS } from "./formats/index.js";
import { identityOf } from "./identity.js";
import { parseDump } from "./read.js";

export function formatFor(path: string): FormatName {
  const names = Object.keys(FORMATS) as FormatName[];
  const format = names.find((name) => FORMATS[name].extensions.includes(extname(path).toLowerCase()));
  if (format) return format;
  const extensions = names.flatMap((name) => FORMATS[name].extensions).join(", ");
  throw new InputError(`${path}: the extension names no dump format; end the name in one of ${extensions}`);
}

/** Returns the warnings. The file is for its owner only, as it holds the card's keys. */
export function writeDump(path: string, dump: Dump): string[] {
  const { bytes, warnings } = encodeDump(dump, formatFor(path));
  writeOutputFile(path, bytes, { secret: true });
  return warnings;
}

export function encodeDump(dump: Dump, format: FormatName): { bytes: Uint8Array; warnings: string[] } {
  const { title, write } = FORMATS[format];
  const content = write(dump);
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  // Parse the output to see what the format lost. That needs no list of each format's limits.
  const kept = parseDump(bytes).dump;
  const losses = [...lostUnknowns(dump, kept), ...lostFacts(dump, kept)];
  return { bytes, warnings: losses.map((loss) => `the ${title} format ${loss}`) };
}

function lostUnknowns(dump: Dump, kept: Dump): string[] {
  const count = countUnknown(dump);
  if (count === 0 || countUnknown(kept) >= count) return [];
  const blocks = blocksOf(dump.size).filter((block) => !knownBytes(dump, blockSpan(block)));
  const hasZeroedBits = sectorsOf(dump.size).some((it) => !knownBytes(dump, trailerSpans(it).accessBits));
  return [
    `cannot mark unknown bytes: wrote zeros for ${counted(count, "byte")} in ${numbered("block", blocks)}` +
      (hasZeroedBits ? ", access bits among them, which is not safe to write to a card" : "") +
      "; use .nfc or .mct to keep them unknown",
  ];
}

function lostFacts(dump: Dump, kept: Dump): string[] {
  const [before, after] = [factsOf(dump), factsOf(kept)];
  return Object.keys(before)
    .filter((name) => before[name] !== after[name])
    .map((name) => `does not keep the ${name} (${before[name]}): it reads back as ${after[name]}`);
}

function factsOf(dump: Dump): Record<string, string> {
  const { uid, atqa, sak } = identityOf(dump);
  return {
    size: SIZE_NAMES[dump.size],
    UID: uid ? toHex(uid) : "unknown",
    ATQA: hexNumber(atqa, 4),
    SAK: hexNumber(sak, 2),
  };
}
