import { orElse } from "../core/storage.js";
import type { Unit } from "../core/unit.js";
import type { Card } from "../model/cards.js";

const CARDS_PER_POLL = 2;

/** Finds out, while there is no clock, whether the list has a card that is refused for want of one. */
export class DatedCards {
  readonly #unit: Unit;
  #found = false;
  #revision = -1;
  #search: Generator<Card> | undefined;

  constructor(unit: Unit) {
    this.#unit = unit;
  }

  get refused(): boolean {
    return this.#found && this.#clockIsMissed;
  }

  /** A tap has shown it, perhaps before the search has. */
  sawRefusal(): void {
    this.#found = true;
    this.#search = undefined;
  }

  /** Reads a few cards of the list, which it does anew after each change. */
  housekeeping(): void {
    if (this.#clockIsMissed) orElse(() => this.#searchOn(), undefined);
    else if (this.#search) [this.#search, this.#revision] = [undefined, -1];
  }

  get #clockIsMissed(): boolean {
    const { clock, settings } = this.#unit;
    return !clock.isSet && settings.withoutClock === "refuse";
  }

  #searchOn(): void {
    const { cards } = this.#unit.storage;
    if (cards.revision !== this.#revision) [this.#search, this.#revision] = [cards.list(), cards.revision];
    for (let left = CARDS_PER_POLL; left > 0 && this.#search; left--) {
      const card: Card | undefined = this.#search.next().value;
      const dated = card?.enabled && (card.schedule !== 0 || (card.fromDay ?? card.untilDay) !== undefined);
      if (card && !dated) continue;
      this.#found = card !== undefined;
      this.#search = undefined;
    }
  }
}
