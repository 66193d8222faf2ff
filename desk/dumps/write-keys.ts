/** Writes a key file, from another one or from the trailers of a dump. */

import { extname } from "node:path";
import { factoryKey } from "../../src/mifare/index.js";
import { InputError } from "../errors.js";
import { writeOutputFile } from "../files/disk.js";
import { numbered } from "../wording.js";
import { type Dump, isZeroSector, knownBytes, sectorsOf, trailerSpans } from "./dump.js";
import { distinctKeys, formatKeyList, formatKeyTable, type SectorKeys } from "./formats/keys.js";

/** The keys of a key file or of a dump. A dump's may be partly unknown. */
export interface KeySet {
  keys: Uint8Array[];
  perSector?: Partial<SectorKeys>[];
}

export function namesKeyList(path: string): boolean {
  return [".keys", ".dic"].includes(extname(path).toLowerCase());
}

export function keysOf(dump: Dump): KeySet {
  const perSector = sectorsOf(dump.size).map((sector): Partial<SectorKeys> => {
    const { keyA, keyB } = trailerSpans(sector);
    return isZeroSector(dump, sector) ? {} : { a: knownBytes(dump, keyA), b: knownBytes(dump, keyB) };
  });
  const keys = [...perSector.map(({ a }) => a), ...perSector.map(({ b }) => b)];
  return { keys: distinctKeys(keys.filter((key) => key !== undefined)), perSector };
}

/** `.keys` and `.dic` are lists, and `.bin` is Proxmark3's table. Returns the warnings. */
export function writeKeyFile(path: string, { keys, perSector }: KeySet): string[] {
  if (keys.length === 0)
    throw new InputError("the dump holds no known key; dump the card again with its keys");
  const gaps = (perSector ?? []).flatMap(({ a, b }, sector) => (a && b ? [] : [sector]));
  const unknownKeys = (fate: string): string[] =>
    gaps.length > 0 ? [`the unknown keys of ${numbered("sector", gaps)} are ${fate}`] : [];
  if (namesKeyList(path)) {
    writeOutputFile(path, formatKeyList(keys), { secret: true });
    const loss = perSector ? ["a list of keys does not say which sector each one opens"] : [];
    return [...loss, ...unknownKeys("left out")];
  }
  if (extname(path).toLowerCase() !== ".bin") {
    throw new InputError(`${path}: the extension names no key format; end the name in .keys, .dic or .bin`);
  }
  if (!perSector) {
    throw new InputError("a list does not say which sector each key opens; write it as .keys or .dic");
  }
  const table = perSector.map(({ a = factoryKey(), b = factoryKey() }) => ({ a, b }));
  writeOutputFile(path, formatKeyTable(table), { secret: true });
  return unknownKeys("written as FFFFFFFFFFFF");
}
