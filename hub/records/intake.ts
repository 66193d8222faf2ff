/** Takes records from the broker into the database, many to a transaction, and acknowledges only what is stored. */

import { Collector, type CollectorOptions } from "../../desk/mqtt/collector.js";
import type { Presence } from "../../desk/mqtt/unit-directory.js";
import { messageOf } from "../../src/check.js";
import type { Fields } from "../../src/core/events.js";
import type { Records } from "./records.js";

/** Each commit rewrites some pages for every unit in it, so a flood is gathered for longer than a tap is. */
const GATHER_MS = { quiet: 25, flood: 200 };
const FLOOD_RECORDS = 32;
/** A transaction of this many keeps the console waiting for about a tenth of a second. */
const MAX_BATCH = 1000;

export class Intake {
  /** Why the last records could not be stored, if they could not. */
  fault: string | undefined;
  readonly #records: Records;
  readonly #collector: Collector;
  readonly #onWarning: (text: string) => void;
  #waiting = new Map<string, Fields[]>();
  #count = 0;
  #isFlood = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(records: Records, options: Omit<CollectorOptions, "file">) {
    this.#records = records;
    this.#collector = new Collector({ ...options, file: records.store });
    this.#onWarning = options.onWarning;
  }

  /** `message` is known to come from this unit. */
  take(unit: string, message: Fields): void {
    const waiting = this.#waiting.get(unit);
    if (waiting) waiting.push(message);
    else this.#waiting.set(unit, [message]);
    if (++this.#count >= MAX_BATCH) this.flush();
    else this.#timer ??= setTimeout(() => this.flush(), GATHER_MS[this.#isFlood ? "flood" : "quiet"]);
  }

  /** Call it whenever a unit connects: it may have been restored from a copy meanwhile. */
  startOver(unit: string): void {
    this.#collector.startOver(unit);
  }

  /** Asks for records that were missed, and acknowledges. Returns the online units that are not caught up. */
  review(units: Iterable<[string, Presence]>): string[] {
    this.flush();
    const { directory } = this.#collector;
    directory.units.clear();
    for (const [name, presence] of units) directory.units.set(name, presence);
    return this.#collector.review(performance.now());
  }

  flush(): void {
    const batch = [...this.#waiting];
    clearTimeout(this.#timer);
    this.#isFlood = this.#count >= FLOOD_RECORDS;
    [this.#waiting, this.#count, this.#timer] = [new Map(), 0, undefined];
    // One unit's record must not hold up the others'.
    if (batch.length > 0 && !this.#store(batch) && batch.length > 1)
      for (const one of batch) this.#store([one]);
  }

  #store(batch: [string, Fields[]][]): boolean {
    try {
      const count = this.#records.storing(() => {
        for (const [unit, messages] of batch) for (const it of messages) this.#collector.takeRecord(unit, it);
      });
      if (count > 0) this.fault = undefined;
      return true;
    } catch (error) {
      // The units still have these records, and are asked for them again.
      for (const [unit] of batch) this.#collector.startOver(unit);
      const fault = messageOf(error);
      if (fault !== this.fault)
        this.#onWarning(`cannot store records (${fault}); the units keep them meanwhile`);
      this.fault = fault;
      return false;
    }
  }
}
