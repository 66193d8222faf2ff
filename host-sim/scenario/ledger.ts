import { offlinePartition } from "../../offline/flash.js";
import { readRecords } from "../../src/core/events.js";
import type { StoredRecord } from "../../src/model/records.js";
import { Ledger } from "../../src/store/index.js";
import type { World } from "../world.js";

/** Straight from the flash, so it works while the unit boots. */
export function ledgerOf(world: World, backward = false): Generator<StoredRecord> {
  return readRecords(new Ledger(offlinePartition(world.esp32.hardware.flash.ledger)), { backward });
}
