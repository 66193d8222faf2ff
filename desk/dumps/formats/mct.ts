/** MIFARE Classic Tool: `+Sector: N` and then its blocks, with dashes for unknown bytes. */

import {
  BLOCK_BYTES,
  blocksIn,
  type CardSize,
  firstBlockOf,
  SECTOR_COUNTS,
  trailerOf,
} from "../../../src/mifare/index.js";
import { InputError } from "../../errors.js";
import { counted } from "../../wording.js";
import {
  blocksOfSector,
  blockSpan,
  CARD_SIZES,
  type Dump,
  dumpFrom,
  emptyDump,
  partOf,
  sectorsOf,
  sectorSpan,
  setBlock,
  SIZE_NAMES,
} from "../dump.js";
import { formatBytes, parseBlock } from "../hex.js";
import { sakInBlock0, sizeHint } from "../identity.js";
import type { Line, TextFile } from "../text.js";
import { COPY_AGAIN, IS_2K, lacking } from "../wording.js";
import type { Parsed } from "./format.js";
import { dumpOfLength, endsLike2k, SIGNED_1K_BLOCKS } from "./length.js";

const HEADING = /^\+\s*Sector\s*:\s*(\d{1,9})$/i;
/** A comment of Wicket's own, for a card that block 0 would make out to be larger. */
const SIZE_NOTE = /^# Size: (\w+)\s*?$/m;
const SAK_OF_4K = 0x18;

interface Section {
  place: string;
  sector: number;
  body: Line[];
}

export function isMct({ lines }: TextFile): boolean {
  return lines.some((line) => /^\+\s*Sector/i.test(line.text));
}

export function parseMct({ text, lines }: TextFile): Parsed {
  const largest = emptyDump("4k");
  const sections = sectionsOf(lines);
  for (const section of sections) readSector(largest, section);
  const present = sections.map((section) => section.sector);
  const blocks = trailerOf(Math.max(...present)) + 1;
  if (endsLike2k(blocks, largest)) throw new InputError(IS_2K);
  const isSigned1k = blocks === SIGNED_1K_BLOCKS && sizeHint(largest) === "1k";
  const signed = isSigned1k && dumpOfLength(partOf(largest, [0, blocks * BLOCK_BYTES]));
  if (signed) return signed;
  const size = notedSize(text, present) ?? sizeFor(present, largest);
  const dump = dumpFrom(largest, size);
  const missing = sectorsOf(size).filter((sector) => !present.includes(sector));
  const warning = lacking("sector", missing, size);
  return { dump, warnings: missing.length > 0 ? [warning] : [] };
}

export function formatMct(dump: Dump): string {
  const sectors = sectorsOf(dump.size).filter((sector) => isAnyKnown(dump, sector));
  // The app omits unread sectors. Write the last one anyway, as it may be the only sign of the card's size.
  const last = SECTOR_COUNTS[dump.size] - 1;
  const showsSize = (): boolean => sectors.length > 0 && sizeFor(sectors, dump) === dump.size;
  const isDoubtful = dump.size === "4k" && sizeHint({ ...dump, uid: undefined, sak: undefined }) !== "4k";
  if ((isDoubtful || !showsSize()) && !sectors.includes(last)) sectors.push(last);
  const lines = sectors.flatMap((sector) => [
    `+Sector: ${sector}`,
    ...blocksOfSector(sector).map((block) => formatBytes(partOf(dump, blockSpan(block)), "--")),
  ]);
  if (!showsSize()) lines.push(`# Size: ${SIZE_NAMES[dump.size]}`);
  return `${lines.join("\n")}\n`;
}

function sectionsOf(lines: Line[]): Section[] {
  const sections: Section[] = [];
  for (const line of lines) {
    const { place, text } = line;
    const heading = HEADING.exec(text);
    if (!heading) {
      if (sections.length === 0 || text.startsWith("+")) {
        throw new InputError(`${place}: expected a heading such as "+Sector: 0"; correct the line`);
      }
      sections[sections.length - 1].body.push(line);
      continue;
    }
    const sector = Number(heading[1]);
    if (sector >= SECTOR_COUNTS["4k"]) {
      throw new InputError(`${place}: no card has a sector ${sector}; correct it to one from 0 to 39`);
    }
    if (sections.some((section) => section.sector === sector)) {
      throw new InputError(`${place}: sector ${sector} comes a second time; keep one dump in each file`);
    }
    sections.push({ place, sector, body: [] });
  }
  return sections;
}

function readSector(dump: Dump, { place, sector, body }: Section): void {
  // "*No keys found or dead sector"
  if (body.length === 1 && body[0].text.startsWith("*")) return;
  const blocks = body.map((line) => parseBlock(line.text, line.place));
  if (blocks.length !== blocksIn(sector)) {
    throw new InputError(
      `${place}: sector ${sector} has ${counted(blocks.length, "block")}, not ${blocksIn(sector)}; ${COPY_AGAIN}`,
    );
  }
  blocks.forEach((block, i) => setBlock(dump, firstBlockOf(sector) + i, block));
}

function notedSize(text: string, sectors: number[]): CardSize | undefined {
  const name = SIZE_NOTE.exec(text)?.[1];
  return CARD_SIZES.find((it) => SIZE_NAMES[it] === name && SECTOR_COUNTS[it] > Math.max(...sectors));
}

/** The format states no size, and any sector may be missing. */
function sizeFor(sectors: number[], dump: Dump): CardSize {
  const needed = Math.max(...sectors) + 1;
  // An empty last sector is only ever listed to mark the end of the card.
  if (needed === SECTOR_COUNTS["1k"] && !isAnyKnown(dump, needed - 1)) return "1k";
  const unstated = { ...dump, uid: undefined, sak: undefined };
  // Exactly a 1K's sectors outweigh a maker's own byte, such as 98, in the place of the SAK.
  const isWhole1k = needed === SECTOR_COUNTS["1k"] && sectors.length === needed;
  if (isWhole1k && sakInBlock0(unstated)?.sak !== SAK_OF_4K) return "1k";
  const hint = sizeHint(unstated);
  if (hint && SECTOR_COUNTS[hint] >= needed) return hint;
  if (needed > SECTOR_COUNTS["1k"]) return "4k";
  return needed === SECTOR_COUNTS.mini && sectors.length === needed ? "mini" : "1k";
}

function isAnyKnown(dump: Dump, sector: number): boolean {
  return partOf(dump, sectorSpan(sector)).known.includes(1);
}
