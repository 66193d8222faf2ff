import { get } from "../api.js";
import type { UnitEvent } from "../types.js";

interface Page {
  payments: UnitEvent[];
  through: number;
  more: boolean;
  missing: number;
}

/** The till's payments from one record on, oldest first. Each is fetched once. */
export class PaymentRun {
  readonly records: UnitEvent[] = [];
  through: number;
  /** How many records of any type could not be read. */
  missing = 0;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(after: number) {
    this.through = after;
  }

  /** Reads on to the ledger's end, or until `last` is covered. Calls take turns. */
  extend(last = Infinity): Promise<void> {
    const done = this.#queue.then(() => this.#read(last));
    this.#queue = done.catch(() => undefined);
    return done;
  }

  async #read(last: number): Promise<void> {
    for (let more = true; more && this.through < last;) {
      const page = await get<Page>("till/payments", { from: this.through + 1 });
      this.records.push(...page.payments.filter(({ seq }) => Number(seq) <= last));
      this.missing += page.missing;
      ({ through: this.through, more } = page);
    }
  }
}
