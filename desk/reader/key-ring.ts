/** Finds the keys of a card's sectors among those given and those in common use. */

import { fromHex, toHex } from "../../src/bytes.js";
import type { KeyType } from "../../src/reader/commands.js";
import type { Job } from "../../src/reader/job.js";
import type { HeldCard, Key } from "./held-card.js";

/** The factory's key, those of the MIFARE directory and of NDEF, and the usual examples. */
const COMMON_KEYS = [
  "FFFFFFFFFFFF",
  "A0A1A2A3A4A5",
  "D3F7D3F7D3F7",
  "000000000000",
  "B0B1B2B3B4B5",
  "AABBCCDDEEFF",
  "4D3A99C351DD",
  "1A982C7E459A",
];

export interface GivenKeys {
  keys?: readonly Uint8Array[];
  /** Where it is known which key belongs to which sector. */
  perSector?: readonly { a?: Uint8Array; b?: Uint8Array }[];
}

interface Search {
  tried: Set<string>;
  found?: Key;
}

export class KeyRing {
  readonly #perSector: GivenKeys["perSector"];
  readonly #listed: string[];
  /** Keys seen on this card, the latest first: sectors tend to share them. */
  readonly #seen: Record<KeyType, string[]> = { A: [], B: [] };
  readonly #searches = new Map<string, Search>();

  constructor({ keys = [], perSector }: GivenKeys = {}) {
    this.#perSector = perSector;
    this.#listed = [...keys.map(toHex), ...COMMON_KEYS];
  }

  remember({ type, bytes }: Key): void {
    this.#seen[type] = [...new Set([toHex(bytes), ...this.#seen[type]])];
  }

  /** A repeated call tries only the keys that were found since the last. */
  *find(card: HeldCard, sector: number, type: KeyType): Job<Key | undefined> {
    const search: Search = this.#searches.get(type + sector) ?? { tried: new Set() };
    this.#searches.set(type + sector, search);
    for (const hex of this.#candidates(sector, type)) {
      if (search.found) break;
      if (search.tried.has(hex)) continue;
      search.tried.add(hex);
      const key = { type, bytes: fromHex(hex) };
      if (yield* card.opens(sector, key)) search.found = key;
    }
    if (search.found) this.remember(search.found);
    return search.found;
  }

  #candidates(sector: number, type: KeyType): string[] {
    const placed = this.#perSector?.[sector]?.[type === "A" ? "a" : "b"];
    const { A, B } = this.#seen;
    return [...(placed ? [toHex(placed)] : []), ...this.#seen[type], ...A, ...B, ...this.#listed];
  }
}
