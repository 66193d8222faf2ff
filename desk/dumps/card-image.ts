/** Makes a whole card from a dump: a simulated card cannot have unknown bytes. */

import { toHex } from "../../src/bytes.js";
import { factoryKey, factoryTrailer, isTrailer } from "../../src/mifare/index.js";
import { numbered } from "../wording.js";
import {
  blocksOf,
  blockSpan,
  type Dump,
  type Identity,
  knownBytes,
  sectorsOf,
  trailerSpans,
  zeroFilled,
} from "./dump.js";
import { bccOf, identityOf } from "./identity.js";

export interface CardImage {
  memory: Uint8Array;
  identity: Required<Identity>;
  warnings: string[];
}

const STAND_IN_UID = [0x01, 0x02, 0x03, 0x04];

export function cardImage(dump: Dump): CardImage {
  const memory = zeroFilled(dump);
  const warnings: string[] = [];
  const { uid: knownUid, atqa, sak } = identityOf(dump);
  const uid = Uint8Array.from(knownUid ?? STAND_IN_UID);
  if (!knownUid) warnings.push(`the UID is unknown; the simulated card has ${toHex(uid)}`);

  const start = uid.length === 4 ? [...uid, bccOf(uid)] : uid;
  if (!knownBytes(dump, [0, start.length])) {
    memory.set(start);
    warnings.push("the start of block 0 is unknown; the simulated card has its UID there");
  }

  const blocks = blocksOf(dump.size).filter((it) => !isTrailer(it) && !knownBytes(dump, blockSpan(it)));
  if (blocks.length > 0) {
    warnings.push(`unknown data in ${numbered("block", blocks)}; the simulated card has zeros there`);
  }

  // A part is replaced whole: half of the access bits with half of the factory's would be malformed.
  const factory = factoryTrailer();
  const parts = [
    { name: "key A", standIn: factoryKey(), offset: 0 },
    { name: "access bits", standIn: factory.slice(6, 9), offset: 6 },
    { name: "user byte", standIn: factory.slice(9, 10), offset: 9 },
    { name: "key B", standIn: factoryKey(), offset: 10 },
  ];
  for (const { name, standIn, offset } of parts) {
    const at = (sector: number): number => trailerSpans(sector).keyA[0] + offset;
    const sectors = sectorsOf(dump.size).filter((it) => !knownBytes(dump, [at(it), at(it) + standIn.length]));
    if (sectors.length === 0) continue;
    for (const sector of sectors) memory.set(standIn, at(sector));
    warnings.push(
      `unknown ${name} in ${numbered("sector", sectors)}; the simulated card has ${toHex(standIn)} there`,
    );
  }
  return { memory, identity: { uid, atqa, sak }, warnings };
}
