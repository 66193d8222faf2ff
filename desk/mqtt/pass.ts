/**
 * An unbroken run of records that a unit has sent since it last connected, all of which are in the file. Only
 * these are acknowledged: a number that the file holds may be another record's, if the unit was restored from a copy.
 */

import type { StoredRecord } from "../../src/model/records.js";
import { Receipt } from "../ledger/receipt.js";

/** When a unit is next sent a replay request or an acknowledgement, with exponential backoff. */
interface RequestTimer {
  askAt: number;
  askAfterMs: number;
  /** How far the pass had come at the last look. */
  heardSeq: number;
  /** The acknowledgement that awaits the unit's confirmation, or was last confirmed. */
  offeredSeq: number;
  offerAt: number;
}

export class Pass {
  readonly ledger: string;
  startsAfter = 0;
  heardSeq = 0;
  receipt = new Receipt();
  readonly timer: RequestTimer = { askAt: 0, askAfterMs: 0, heardSeq: 0, offeredSeq: 0, offerAt: 0 };

  constructor(ledger: string, startsAfter: number) {
    this.ledger = ledger;
    this.restartAfter(startsAfter);
  }

  restartAfter(seq: number): void {
    // Records of the replay that is being given up go on arriving, and must not ask for the new one again.
    if (seq === 0 && this.startsAfter === 0) return;
    this.startsAfter = this.heardSeq = this.timer.heardSeq = seq;
    this.timer.askAt = this.timer.askAfterMs = 0;
    this.receipt = new Receipt();
  }

  /** Whether every record of the unit up to `seq` has been compared with the file. */
  isWhole(seq: number): boolean {
    return this.startsAfter === 0 && seq <= this.heardSeq;
  }

  /** `after` is the number of the unit's previous record. */
  hear(record: StoredRecord, after: number): void {
    if (after > this.heardSeq) return;
    this.startsAfter = Math.min(this.startsAfter, after);
    this.heardSeq = record.seq;
    this.receipt.add(record);
  }
}
