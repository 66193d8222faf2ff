/** What the keys at hand reveal of a sector, and which of them may do what. */

import {
  type AccessConditions,
  accessGroupOf,
  dataRights,
  decodeTrailer,
  isKeyBUsable,
  trailerOf,
} from "../../src/mifare/index.js";
import type { Job } from "../../src/reader/job.js";
import type { HeldCard, Key } from "./held-card.js";
import type { KeyRing } from "./key-ring.js";

export interface Sector {
  keyA?: Key;
  keyB?: Key;
  /** As the card gives it, with zeros for the keys that it hides. */
  trailer?: Uint8Array;
  conditions?: AccessConditions;
  /** The keys that give access. A key B that can be read gives none. */
  usableKeys: Key[];
}

export function* surveySector(card: HeldCard, ring: KeyRing, sector: number): Job<Sector> {
  const keyA = yield* ring.find(card, sector, "A");
  const opener = keyA ?? (yield* ring.find(card, sector, "B"));
  const trailer = opener && (yield* card.read(trailerOf(sector), opener));
  const decoded = trailer && decodeTrailer(trailer);
  const found = { keyA, trailer, conditions: decoded?.conditions };
  if (keyA && decoded && !isKeyBUsable(decoded.conditions)) {
    const keyB: Key = { type: "B", bytes: decoded.keyB };
    ring.remember(keyB);
    return { ...found, keyB, usableKeys: [keyA] };
  }
  const keyB = yield* ring.find(card, sector, "B");
  return { ...found, keyB, usableKeys: decoded ? [keyA, keyB].filter((key) => key !== undefined) : [] };
}

export function keyTo(action: "read" | "write", block: number, sector: Sector): Key | undefined {
  const allowed = sector.conditions ? dataRights(sector.conditions[accessGroupOf(block)])[action] : "";
  return sector.usableKeys.find(({ type }) => allowed.includes(type));
}
