/** The cards read so far, under the rules that hold for every file format. */

import { MAX_NAME_BYTES } from "../../src/model/cards.js";
import { quote } from "../wording.js";
import { isSameCard, type SiteCard } from "./card.js";
import { MAX_LIST_CARDS } from "./limits.js";
import { BadValue, CardListError, type Report } from "./report.js";

export class ListBuilder {
  readonly #entries = new Map<string, { card: SiteCard; place: string }>();
  readonly #report: Report;

  constructor(report: Report) {
    this.#report = report;
  }

  add(card: SiteCard, place: string): void {
    checkName(card.name);
    if (card.from && card.until && card.until < card.from)
      throw new BadValue(`until ${card.until} is before from ${card.from}; correct one of them`);

    if (/\p{Cc}/u.test(card.name))
      this.#report.warn(
        `${place}: name ${quote(card.name)} holds a line break or control character; check that a stray quotation mark has not joined two rows`,
        "odd names",
      );

    const earlier = this.#entries.get(card.uid);
    if (!earlier) this.#entries.set(card.uid, { card, place });
    else if (isSameCard(earlier.card, card))
      this.#report.warn(`${place}: repeats ${earlier.place}; ${card.uid} is listed once`, "repeated cards");
    else
      throw new BadValue(`UID ${card.uid} is also in ${earlier.place}, with other details; keep one of them`);

    if (this.#entries.size > MAX_LIST_CARDS)
      throw new CardListError(`the list has more than ${MAX_LIST_CARDS} cards; split it by door`);
  }

  get cards(): SiteCard[] {
    return Array.from(this.#entries.values(), (it) => it.card);
  }
}

function checkName(name: string): void {
  if (/\p{Cs}/u.test(name)) throw new BadValue(`name ${quote(name)} holds half a character; type it again`);
  const size = Buffer.byteLength(name);
  if (size > MAX_NAME_BYTES)
    throw new BadValue(`name ${quote(name)} takes ${size} bytes of UTF-8; shorten it to ${MAX_NAME_BYTES}`);
}
