/** Finds anomalies that occur in real dumps. They earn a warning, not a refusal. */

import { sameBytes, toHex } from "../../src/bytes.js";
import { decodeAccessBits, sizeFromSak } from "../../src/mifare/index.js";
import { hexNumber, numbered } from "../wording.js";
import { type Dump, isZeroSector, knownBytes, sectorsOf, SIZE_NAMES, trailerSpans } from "./dump.js";
import { bccOf, identityOf, sakInBlock0, sizeHint } from "./identity.js";

export function anomaliesOf(dump: Dump): string[] {
  return [uidMismatch, wrongBcc, sakMismatch, sizeMismatch, zeroSectors, malformedAccessBits].flatMap(
    (check) => check(dump) ?? [],
  );
}

function uidMismatch(dump: Dump): string | undefined {
  const stored = dump.uid && knownBytes(dump, [0, dump.uid.length]);
  if (!dump.uid || !stored || sameBytes(dump.uid, stored)) return undefined;
  return `the header gives the UID ${toHex(dump.uid)}, but block 0 holds ${toHex(stored)}; the header's is used`;
}

function wrongBcc(dump: Dump): string | undefined {
  const start = knownBytes(dump, [0, 5]);
  if (!start || identityOf(dump).uid?.length !== 4 || bccOf(start) === start[4]) return undefined;
  const [found, right] = [hexNumber(start[4], 2), hexNumber(bccOf(start), 2)];
  return `the UID's check byte (BCC) in block 0 is ${found}, not ${right}; a card written with it may stop answering`;
}

function sakMismatch(dump: Dump): string | undefined {
  if (dump.sak === undefined) return undefined;
  const stated = hexNumber(dump.sak, 2);
  if (!sizeFromSak(dump.sak)) return `the header's SAK ${stated} is not that of a MIFARE Classic`;
  const stored = sakInBlock0(dump);
  if (!stored || stored.sak === dump.sak) return undefined;
  return `byte ${stored.offset} of block 0 is ${hexNumber(stored.sak, 2)}, but the header's SAK is ${stated}; the header's is used`;
}

/** A SAK that names a larger card is the only sign of a file truncated to exactly a smaller card's size. */
function sizeMismatch(dump: Dump): string | undefined {
  const hint = sizeHint(dump);
  if (!hint || hint === dump.size) return undefined;
  const source = dump.sak === undefined ? "block 0" : "the SAK";
  return `${source} suggests a ${SIZE_NAMES[hint]} card, but the file holds a ${SIZE_NAMES[dump.size]}; check that it is the whole card and no more`;
}

function zeroSectors(dump: Dump): string | undefined {
  const sectors = sectorsOf(dump.size).filter((sector) => isZeroSector(dump, sector));
  if (sectors.length === 0) return undefined;
  return `only zeros in ${numbered("sector", sectors)}, access bits too: probably not read, and not safe to write to a card`;
}

function malformedAccessBits(dump: Dump): string | undefined {
  const sectors = sectorsOf(dump.size).filter((sector) => {
    const bits = knownBytes(dump, trailerSpans(sector).accessBits);
    return bits && !decodeAccessBits(bits) && !isZeroSector(dump, sector);
  });
  if (sectors.length === 0) return undefined;
  return `malformed access bits in ${numbered("sector", sectors)}; written to a card, they kill the sector for good`;
}
