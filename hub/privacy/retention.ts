/** Deletes the doors' records of who came and went, once they are older than the site keeps them. */

import { setImmediate as pause } from "node:timers/promises";
import { messageOf } from "../../src/check.js";
import { SECONDS_PER_DAY } from "../../src/time/calendar.js";
import type { Hub, Service } from "../hub.js";
import { setting } from "../settings.js";

/** Null keeps them for ever. */
export const DOOR_RECORD_DAYS = setting<number | null>("doorRecordDays", null);

/** The books need every record of a ledger that holds money, so these are never touched. */
export const IS_OUTSIDE_BOOKS = `unit_id IN (SELECT id FROM units WHERE kind = 'door')
  AND ledger NOT IN (SELECT id FROM ledgers WHERE has_money)`;

const SWEEP_MS = 3_600_000;
/** Few enough that the hub goes on answering. */
const RECORDS_PER_STEP = 1000;

export const retentionService: Service<Retention> = {
  start: (hub) => new Retention(hub),
  stop: (retention) => retention.close(),
};

export class Retention {
  readonly #hub: Hub;
  readonly #timer: NodeJS.Timeout;
  #sweeping = Promise.resolve();
  #closed = false;

  constructor(hub: Hub) {
    this.#hub = hub;
    this.#timer = setInterval(() => this.sweep(), SWEEP_MS);
    void this.sweep();
  }

  sweep(): Promise<void> {
    return (this.#sweeping = this.#sweeping
      .then(() => this.#deleteOld())
      .catch((error) => this.#hub.log(`old door records could not be deleted: ${messageOf(error)}`)));
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#timer);
    await this.#sweeping;
  }

  async #deleteOld(): Promise<void> {
    const { db, settings } = this.#hub;
    let deleted = 0;
    for (const type of ["access", "door"]) {
      for (let changes = RECORDS_PER_STEP; changes === RECORDS_PER_STEP; await pause()) {
        const days = this.#closed ? null : settings.get(DOOR_RECORD_DAYS);
        if (days === null) return;
        ({ changes } = db.run(
          `DELETE FROM records WHERE id IN (SELECT id FROM records INDEXED BY records_by_type
             WHERE type = ? AND at < ? AND ${IS_OUTSIDE_BOOKS} LIMIT ?)`,
          type,
          this.#hub.now() - days * SECONDS_PER_DAY,
          RECORDS_PER_STEP,
        ));
        deleted += changes;
      }
    }
    if (deleted > 0) db.checkpoint();
  }
}
