/** MIFARE Classic Tool: `+Sector: N` and then its blocks, with dashes for unknown bytes. */

import { blocksIn, type CardSize, firstBlockOf, SECTOR_COUNTS } from "../../../src/mifare/index.js";
import { InputError } from "../../errors.js";
import { counted } from "../../wording.js";
import {
  blocksOfSector,
  blockSpan,
  type Dump,
  dumpFrom,
  emptyDump,
  partOf,
  sectorsOf,
  sectorSpan,
  setBlock,
} from "../dump.js";
import { formatBytes, parseBlock } from "../hex.js";
import { sizeHint } from "../identity.js";
import type { Line, TextFile } from "../text.js";
import { COPY_AGAIN, lacking } from "../wording.js";
import type { Parsed } from "./format.js";

const HEADING = /^\+\s*Sector\s*:\s*(\d{1,9})$/i;

interface Section {
  place: string;
  sector: number;
  body: Line[];
}

export function isMct({ lines }: TextFile): boolean {
  return lines.some((line) => /^\+\s*Sector/i.test(line.text));
}

export function parseMct({ lines }: TextFile): Parsed {
  const largest = emptyDump("4k");
  const sections = sectionsOf(lines);
  for (const section of sections) readSector(largest, section);
  const present = sections.map((section) => section.sector);
  const size = sizeFor(present, largest);
  const dump = dumpFrom(largest, size);
  const missing = sectorsOf(size).filter((sector) => !present.includes(sector));
  const warning = lacking("sector", missing, size);
  return { dump, warnings: missing.length > 0 ? [warning] : [] };
}

export function formatMct(dump: Dump): string {
  const sectors = sectorsOf(dump.size).filter((sector) => isAnyKnown(dump, sector));
  // The app omits unread sectors. Write the last one anyway, as it may be the only sign of the card's size.
  const last = SECTOR_COUNTS[dump.size] - 1;
  const showsSize = sectors.length > 0 && sizeFor(sectors, dump) === dump.size;
  if (!showsSize && !sectors.includes(last)) sectors.push(last);
  const lines = sectors.flatMap((sector) => [
    `+Sector: ${sector}`,
    ...blocksOfSector(sector).map((block) => formatBytes(partOf(dump, blockSpan(block)), "--")),
  ]);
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

/** The format states no size, and any sector may be missing. */
function sizeFor(sectors: number[], dump: Dump): CardSize {
  const needed = Math.max(...sectors) + 1;
  // An empty last sector is only ever listed to mark the end of the card.
  if (needed === SECTOR_COUNTS["1k"] && !isAnyKnown(dump, needed - 1)) return "1k";
  const hint = sizeHint({ ...dump, uid: undefined, sak: undefined });
  if (hint && SECTOR_COUNTS[hint] >= needed) return hint;
  if (needed > SECTOR_COUNTS["1k"]) return "4k";
  return needed === SECTOR_COUNTS.mini && sectors.length === needed ? "mini" : "1k";
}

function isAnyKnown(dump: Dump, sector: number): boolean {
  return partOf(dump, sectorSpan(sector)).known.includes(1);
}
