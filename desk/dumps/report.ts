/** What a dump means: keys, rights and value blocks. This is the shape that `show --json` prints. */

import { toHex } from "../../src/bytes.js";
import {
  type AccessConditions,
  accessGroupOf,
  type CardSize,
  type DataRights,
  dataRights,
  decodeAccessBits,
  decodeValueBlock,
  isKeyBUsable,
  isTrailer,
  type Keys,
  type TrailerRights,
  trailerRights,
} from "../../src/mifare/index.js";
import { hexNumber } from "../wording.js";
import {
  blocksOfSector,
  blockSpan,
  countUnknown,
  type Dump,
  knownBytes,
  partOf,
  sectorsOf,
  type Span,
  trailerSpans,
} from "./dump.js";
import { formatBytes } from "./hex.js";
import { identityOf } from "./identity.js";

export type Rights = Partial<DataRights & TrailerRights>;

export interface BlockReport {
  block: number;
  kind: "manufacturer" | "data" | "value" | "trailer";
  /** Hex, with `??` for an unknown byte. */
  data: string;
  /** Null if the access bits are unknown or malformed. */
  rights: Rights | null;
  value?: number;
  address?: number;
}

export interface SectorReport {
  sector: number;
  keyA: string | null;
  keyB: string | null;
  accessBits: string | null;
  access: "valid" | "malformed" | "unknown";
  keyBUsable: boolean | null;
  blocks: BlockReport[];
}

export interface CardReport {
  size: CardSize;
  uid: string | null;
  /** These two are null unless the file states them. */
  atqa: string | null;
  sak: string | null;
  unknownBytes: number;
  sectors: SectorReport[];
}

export function reportOn(dump: Dump): CardReport {
  const { uid } = identityOf(dump);
  return {
    size: dump.size,
    uid: uid ? toHex(uid) : null,
    atqa: dump.atqa === undefined ? null : hexNumber(dump.atqa, 4),
    sak: dump.sak === undefined ? null : hexNumber(dump.sak, 2),
    unknownBytes: countUnknown(dump),
    sectors: sectorsOf(dump.size).map((sector) => reportOnSector(dump, sector)),
  };
}

function reportOnSector(dump: Dump, sector: number): SectorReport {
  const hexAt = (span: Span): string | null => {
    const bytes = knownBytes(dump, span);
    return bytes ? toHex(bytes) : null;
  };
  const { keyA, accessBits, keyB } = trailerSpans(sector);
  const bits = knownBytes(dump, accessBits);
  const conditions = bits && decodeAccessBits(bits);
  return {
    sector,
    keyA: hexAt(keyA),
    keyB: hexAt(keyB),
    accessBits: hexAt(accessBits),
    access: conditions ? "valid" : bits ? "malformed" : "unknown",
    keyBUsable: conditions ? isKeyBUsable(conditions) : null,
    blocks: blocksOfSector(sector).map((block) => reportOnBlock(dump, block, conditions)),
  };
}

function reportOnBlock(dump: Dump, block: number, conditions: AccessConditions | undefined): BlockReport {
  const kind = block === 0 ? "manufacturer" : isTrailer(block) ? "trailer" : "data";
  const bytes = knownBytes(dump, blockSpan(block));
  const value = kind === "data" && bytes ? decodeValueBlock(bytes) : undefined;
  return {
    block,
    kind: value ? "value" : kind,
    data: formatBytes(partOf(dump, blockSpan(block)), "??"),
    rights: conditions ? rightsAt(block, conditions) : null,
    ...value,
  };
}

/** The rights that work on a real card, which are fewer than the data sheet's table lists. */
function rightsAt(block: number, conditions: AccessConditions): Rights {
  const condition = conditions[accessGroupOf(block)];
  const granted: Rights = isTrailer(block) ? trailerRights(condition) : dataRights(condition);
  if (block === 0) Object.assign(granted, { write: "", increment: "", decrement: "" });
  if (isKeyBUsable(conditions)) return granted;
  return Object.fromEntries(
    Object.entries(granted).map(([act, keys]) => [act, keys.replace("B", "") as Keys]),
  );
}
