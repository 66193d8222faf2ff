/** What is wrong or doubtful in a list, gathered as it is read. */

import { InputError } from "../errors.js";

const MAX_LISTED = 20;

export class CardListError extends InputError {}

/** An error in one row. The message gives the value, the cause and the remedy; `Report` adds the place. */
export class BadValue extends Error {}

/** A sound row whose holder has no card that the reader can serve. Leaving it out lets nobody in. */
export class NoUsableCard extends BadValue {}

export class Report {
  #firstProblem: string | undefined;
  readonly #warnings: string[] = [];
  readonly #warningCounts = new Map<string, number>();
  #badCount = 0;

  /** A warning that may come once for every row names its `kind`, of which only the first 20 are kept. */
  warn(message: string, kind?: string): void {
    if (kind) {
      const count = (this.#warningCounts.get(kind) ?? 0) + 1;
      this.#warningCounts.set(kind, count);
      if (count > MAX_LISTED) return;
    }
    this.#warnings.push(message);
  }

  check(place: string, read: () => void): void {
    try {
      read();
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      this.#firstProblem ??= `${place}: ${error.message}`;
      this.#badCount++;
    }
  }

  throwIfBad(one: string, many: string): void {
    if (this.#badCount === 0) return;
    const more = this.#badCount - 1;
    const tally = more === 0 ? "" : ` (${more} more ${more === 1 ? `${one} is` : `${many} are`} bad)`;
    throw new CardListError(this.#firstProblem + tally);
  }

  get warnings(): string[] {
    const overflowing = [...this.#warningCounts].filter(([, count]) => count > MAX_LISTED);
    return [
      ...this.#warnings,
      ...overflowing.map(
        ([kind, count]) => `${count - MAX_LISTED} more warnings about ${kind} are not shown`,
      ),
    ];
  }
}
