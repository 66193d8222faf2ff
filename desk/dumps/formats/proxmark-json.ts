/** Proxmark3's JSON file. Its `blocks` are the memory; `SectorKeys` only repeats the trailers. */

import { toHex, viewOf } from "../../../src/bytes.js";
import { BLOCK_BYTES } from "../../../src/mifare/index.js";
import { InputError } from "../../errors.js";
import { lineOfJsonFault } from "../../files/json.js";
import { lineNumberAt } from "../../files/text.js";
import { hexNumber, numbered, quoteAscii } from "../../wording.js";
import {
  blockCount,
  blocksOf,
  blockSpan,
  CARD_SIZES,
  type Dump,
  dumpFrom,
  emptyDump,
  type Identity,
  knownBytes,
  partOf,
  sectorsOf,
  setBlock,
  type Span,
  trailerSpans,
  zeroFilled,
} from "../dump.js";
import { parseBlock, parseField } from "../hex.js";
import { identityOf, sizeHint, UID_LENGTHS } from "../identity.js";
import { type TextFile } from "../text.js";
import { COPY_AGAIN, IS_2K, lacking, ONLY_CLASSIC } from "../wording.js";
import type { Parsed } from "./format.js";
import { dumpOfLength, endsLike2k } from "./length.js";

type JsonObject = Record<string, unknown>;

const FILE_TYPES = ["mfcard", "mfc v2"];

export function isJson({ lines }: TextFile): boolean {
  return /^[{[]/.test(lines[0].text);
}

export function parseProxmarkJson({ text }: TextFile): Parsed {
  const root = objectOrEmpty(parseJson(text));
  const type = root.FileType;
  if (typeof type !== "string") {
    throw new InputError(`this JSON has no "FileType", so it is no Proxmark3 dump; ${ONLY_CLASSIC}`);
  }
  if (!FILE_TYPES.includes(type.trim().toLowerCase())) {
    throw new InputError(`"FileType" is ${quoteAscii(type)}, not "mfcard" or "mfc v2"; ${ONLY_CLASSIC}`);
  }
  refuseRepeatedBlocks(text);
  const { dump, warnings } = readBlocks(objectOrEmpty(root.blocks), readIdentity(objectOrEmpty(root.Card)));
  return { dump, warnings: [...warnings, ...keyMismatch(dump, objectOrEmpty(root.SectorKeys))] };
}

export function formatProxmarkJson(dump: Dump): string {
  const { uid = new Uint8Array(4), atqa, sak } = identityOf(dump);
  const bytes = zeroFilled(dump);
  const hexAt = (span: Span): string => toHex(bytes.subarray(...span));
  const sectorKeys = sectorsOf(dump.size).map((sector) => {
    const { keyA, keyB } = trailerSpans(sector);
    return { KeyA: hexAt(keyA), KeyB: hexAt(keyB), AccessConditions: hexAt([keyA[1], keyB[0]]) };
  });
  const root = {
    Created: "wicket",
    // The older of the two types, which more programs know.
    FileType: "mfcard",
    Card: { UID: toHex(uid), ATQA: toHex(Uint8Array.of(atqa, atqa >> 8)), SAK: hexNumber(sak, 2) },
    blocks: { ...blocksOf(dump.size).map((block) => hexAt(blockSpan(block))) },
    SectorKeys: { ...sectorKeys },
  };
  return `${JSON.stringify(root, undefined, 2)}\n`;
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // The engine's own message may quote several lines of the file, keys included.
    throw new InputError(
      `line ${lineOfJsonFault(text)}: the JSON is cut short or damaged; correct it, or ${COPY_AGAIN}`,
    );
  }
}

/** JSON.parse would silently keep the last of two blocks with the same number. */
function refuseRepeatedBlocks(text: string): void {
  const blocks = /"blocks"\s*:\s*\{[^}]*/.exec(text);
  if (!blocks) return;
  const seen = new Set<string>();
  for (const { 1: name, index } of blocks[0].matchAll(/"(\d+)"\s*:/g)) {
    if (seen.has(name)) {
      const line = lineNumberAt(text, blocks.index + index);
      throw new InputError(
        `line ${line}: block ${quoteAscii(name)} comes a second time; remove one of the two`,
      );
    }
    seen.add(name);
  }
}

function readIdentity(card: JsonObject): Identity {
  const field = (name: string, lengths: readonly number[]): Uint8Array | undefined =>
    (card[name] ?? "") === "" ? undefined : parseField(card[name], lengths, `"${name}" in "Card"`);
  const uid = field("UID", UID_LENGTHS);
  const atqaBytes = field("ATQA", [2]);
  const atqa = atqaBytes && viewOf(atqaBytes).getUint16(0, true);
  const sak = field("SAK", [1])?.[0];
  // No card has zero for both ATQA and SAK, so the program that saved the file did not know them.
  return atqa === 0 && sak === 0 ? { uid } : { uid, atqa, sak };
}

function readBlocks(blocks: JsonObject, identity: Identity): Parsed {
  const largest = { ...emptyDump("4k"), ...identity };
  const present = new Set<number>();
  for (const [name, value] of Object.entries(blocks)) {
    const place = `block ${quoteAscii(name)}`;
    if (!/^(0|[1-9]\d*)$/.test(name) || Number(name) >= blockCount("4k")) {
      throw new InputError(`${place}: blocks are numbered from 0 to 255; correct the number`);
    }
    if (typeof value !== "string")
      throw new InputError(`${place}: expected 32 hex digits in quotes; correct it`);
    setBlock(largest, Number(name), parseBlock(value, place));
    present.add(Number(name));
  }
  if (present.size === 0) throw new InputError(`the file has no "blocks"; ${COPY_AGAIN}`);
  const needed = Math.max(...present) + 1;
  const whole = present.size === needed && dumpOfLength(partOf(largest, [0, needed * BLOCK_BYTES]), identity);
  if (whole) return whole;
  if (endsLike2k(needed, largest)) throw new InputError(IS_2K);

  const size = [sizeHint(largest), ...CARD_SIZES].find((it) => it && blockCount(it) >= needed) ?? "4k";
  const dump = { ...dumpFrom(largest, size), ...identity };
  const missing = blocksOf(size).filter((block) => !present.has(block));
  return { dump, warnings: [lacking("block", missing, size)] };
}

function keyMismatch(dump: Dump, sectorKeys: JsonObject): string[] {
  const differs = (stated: unknown, span: Span): boolean => {
    const stored = knownBytes(dump, span);
    return (
      typeof stated === "string" && !!stored && stated.replace(/\s/g, "").toUpperCase() !== toHex(stored)
    );
  };
  const sectors = sectorsOf(dump.size).filter((sector) => {
    const { KeyA, KeyB } = objectOrEmpty(sectorKeys[sector]);
    return differs(KeyA, trailerSpans(sector).keyA) || differs(KeyB, trailerSpans(sector).keyB);
  });
  if (sectors.length === 0) return [];
  return [
    `"SectorKeys" and "blocks" differ for ${numbered("sector", sectors)}; the keys in "blocks" are used`,
  ];
}

function objectOrEmpty(value: unknown): JsonObject {
  return typeof value === "object" && value !== null ? (value as JsonObject) : {};
}
