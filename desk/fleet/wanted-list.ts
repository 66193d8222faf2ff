/** The cards that a unit should have, and how another list differs from them. */

import { createHash } from "node:crypto";
import { CARD_FIELDS, type CardJson } from "../../src/model/cards.js";
import { fingerprintOf } from "../../src/net/mqtt/hub-operations.js";

const UID_DIGITS = 8;
const FINGERPRINT = /.{15}/g;

export interface Difference {
  uid: string;
  /** The unit would serve a card that it should not. */
  revokes: boolean;
}

export function sameCard(a: CardJson | undefined, b: CardJson | undefined): boolean {
  return a === b || (!!a && !!b && CARD_FIELDS.every((field) => a[field] === b[field]));
}

export class WantedList {
  /** Ascending by UID. */
  readonly cards: readonly CardJson[];
  #digest: string | undefined;

  /** Throws a RangeError for a UID that is misspelt or repeated. */
  constructor(cards: readonly CardJson[]) {
    this.cards = cards.toSorted((a, b) => (a.uid < b.uid ? -1 : 1));
    this.cards.forEach(({ uid }, index) => {
      if (!/^[\dA-F]{8}$/.test(uid))
        throw new RangeError(`a UID is 8 hex digits in upper case, not "${uid}"`);
      if (uid === this.cards[index - 1]?.uid) throw new RangeError(`${uid} is listed twice`);
    });
  }

  get digest(): string {
    return (this.#digest ??= createHash("sha256").update(JSON.stringify(this.cards)).digest("base64url"));
  }

  find(uid: string): CardJson | undefined {
    const card = this.cards[this.#countUpTo(uid) - 1];
    return card?.uid === uid ? card : undefined;
  }

  changesSince(earlier: WantedList): Difference[] {
    return differences(this.cards, earlier.cards, sameCard);
  }

  /** Compares a page of a unit's fingerprints. `last` is where the next page begins. */
  compare(page: string, after: string | undefined, more: boolean): { found: Difference[]; last?: string } {
    const held = (page.match(FINGERPRINT) ?? []).map((text) => ({
      text,
      uid: text.slice(0, UID_DIGITS),
      enabled: text[UID_DIGITS] === "1",
    }));
    const last = more ? held.at(-1)?.uid : undefined;
    const range = this.cards.slice(this.#countUpTo(after ?? ""), last ? this.#countUpTo(last) : undefined);
    return { found: differences(range, held, (card, { text }) => fingerprintOf(card) === text), last };
  }

  #countUpTo(uid: string): number {
    let low = 0;
    for (let high = this.cards.length; low < high;) {
      const middle = (low + high) >> 1;
      if (this.cards[middle].uid <= uid) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** Both lists ascend by UID. */
function differences<Held extends { uid: string; enabled: boolean }>(
  wanted: readonly CardJson[],
  held: readonly Held[],
  same: (card: CardJson, held: Held) => boolean,
): Difference[] {
  const found: Difference[] = [];
  for (let w = 0, h = 0; w < wanted.length || h < held.length;) {
    const uid =
      h === held.length || (w < wanted.length && wanted[w].uid < held[h].uid) ? wanted[w].uid : held[h].uid;
    const card = wanted[w]?.uid === uid ? wanted[w++] : undefined;
    const had = held[h]?.uid === uid ? held[h++] : undefined;
    if (card && had && same(card, had)) continue;
    // A till serves a card that it has not listed.
    found.push({ uid, revokes: !card?.enabled && (had?.enabled ?? true) });
  }
  return found;
}
