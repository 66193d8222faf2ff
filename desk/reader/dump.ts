/** Reads all of a card that the keys at hand allow. The rest stays unknown. */

import { SECTOR_COUNTS, uidToBytes } from "../../src/mifare/index.js";
import type { Job } from "../../src/reader/job.js";
import {
  type Dump,
  type Span,
  blockSpan,
  blocksOf,
  blocksOfSector,
  emptyDump,
  forget,
  knownBytes,
  sectorSpan,
  sectorsOf,
  trailerSpans,
} from "../dumps/dump.js";
import { numbered } from "../wording.js";
import { type HeldCard, holdCard } from "./held-card.js";
import { type GivenKeys, KeyRing } from "./key-ring.js";
import type { Line } from "./line.js";
import { keyTo, surveySector } from "./sector.js";

export interface DumpOptions extends GivenKeys {
  waitMs?: number;
  /** Called with the share that is done, from 0 to 1. */
  onProgress?: (share: number) => void;
}

/** The whole job, from Config on. With factory keys it takes one AuthKey a sector and one Read a block. */
export function* dumpCard(line: Line, options: DumpOptions = {}): Job<Dump> {
  const card = yield* holdCard(line, options.waitMs);
  const dump = { ...emptyDump(card.size), uid: uidToBytes(card.uid), atqa: card.atqa, sak: card.sak };
  const ring = new KeyRing(options);
  const sectors = sectorsOf(card.size).slice(0, card.reachableSectors);
  const readOnce = new Set<number>();
  for (const sector of sectors) {
    options.onProgress?.(sector / sectors.length);
    if (!line.noisy) readOnce.add(sector);
    yield* dumpSector(card, ring, sector, dump);
  }
  for (const sector of sectors) {
    // Read a sector again if a key found later may open it, or if the line has since proved noisy.
    const again = !knownBytes(dump, sectorSpan(sector)) || (line.noisy && readOnce.has(sector));
    if (again) yield* dumpSector(card, ring, sector, dump);
  }
  return dump;
}

function* dumpSector(card: HeldCard, ring: KeyRing, sector: number, dump: Dump): Job {
  const learn = ([start]: Span, bytes: Uint8Array | undefined): void => {
    if (!bytes) return;
    dump.bytes.set(bytes, start);
    dump.known.fill(1, start, start + bytes.length);
  };
  const found = yield* surveySector(card, ring, sector);
  const spans = trailerSpans(sector);
  const dataBlocks = blocksOfSector(sector).slice(0, -1);
  const earlierReads = dataBlocks.map((block) => knownBytes(dump, blockSpan(block)));
  forget(dump, sectorSpan(sector));
  learn(spans.keyA, found.keyA?.bytes);
  learn(spans.accessBits, found.trailer?.subarray(6, 10));
  learn(spans.keyB, found.keyB?.bytes);
  for (const [index, block] of dataBlocks.entries()) {
    const key = keyTo("read", block, found);
    if (key) learn(blockSpan(block), yield* card.read(block, key, earlierReads[index]));
  }
}

export interface Gaps {
  /** Blocks of which at least one byte is unknown. */
  unknownBlocks: number[];
  warnings: string[];
}

export function gapsIn(dump: Dump): Gaps {
  const lacks = (span: Span): boolean => !knownBytes(dump, span);
  const isBlank = (sector: number): boolean => !dump.known.subarray(...sectorSpan(sector)).includes(1);
  const reachable = sectorsOf(dump.size).slice(0, SECTOR_COUNTS["1k"]);
  const opened = reachable.filter((sector) => !isBlank(sector));
  const lacking = (part: "keyA" | "keyB" | "accessBits"): number[] =>
    opened.filter((sector) => lacks(trailerSpans(sector)[part]));
  const data = opened.flatMap((sector) => blocksOfSector(sector).slice(0, -1));
  const gaps: [noun: string, numbers: number[], what: string][] = [
    ["sector", reachable.filter(isBlank), "unknown, as no key fits; give more keys with --keys FILE"],
    [
      "sector",
      sectorsOf(dump.size).slice(reachable.length),
      "unknown, as the reader reaches only 16 sectors",
    ],
    ["block", data.filter((it) => lacks(blockSpan(it))), "unknown, as no key that was found may read there"],
    ["sector", lacking("keyA"), "key A is unknown"],
    ["sector", lacking("keyB"), "key B is unknown"],
    ["sector", lacking("accessBits"), "the access bits are unknown"],
  ];
  return {
    unknownBlocks: blocksOf(dump.size).filter((block) => lacks(blockSpan(block))),
    warnings: gaps.flatMap(([noun, numbers, what]) =>
      numbers.length > 0 ? `${numbered(noun, numbers)}: ${what}` : [],
    ),
  };
}
