/** Ties an acknowledgement to one branch of a ledger. The unit and the desk each work it out from their own records. */

import { type LedgerRecord, type StoredRecord, isMoney } from "../model/records.js";
import type { Ledger } from "../store/index.js";
import { readRecords } from "./events.js";

/** The digest covers the money among so many records, which end with the last record of money. */
export const DIGESTED_RECORDS = 16;
/** A unit reads no further than this in one step. */
const MAX_RECORDS_READ = 48;

export function mix(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ value, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

/**
 * A payment names the state in which it found its card, and a card leaves each state once. So a ledger that was
 * restored from a copy, or another board's, has another digest. Undefined if no money comes soon enough.
 */
export function moneyDigest(
  newestFirst: Iterable<StoredRecord>,
  acknowledgedSeq: number,
): number | undefined {
  let [digest, floor, read] = [0, acknowledgedSeq, 0];
  for (const record of newestFirst) {
    if (record.seq <= floor) break;
    if (++read > MAX_RECORDS_READ) return undefined;
    if (!isMoney(record as LedgerRecord)) continue;
    floor = Math.max(floor, record.seq - DIGESTED_RECORDS);
    const { seq, time, till, uid, amount, foundCounter, foundBalance } = record as unknown as Record<
      string,
      number
    >;
    for (const value of [seq, time, till, uid, amount, foundCounter, foundBalance])
      digest = mix(digest, value ?? 0);
  }
  return digest >>> 0;
}

/** The digest that an export of this ledger up to `seq` has. */
export function ledgerDigest(ledger: Ledger, seq: number): number | undefined {
  const from = Math.min(seq, ledger.lastMoneySeq);
  return moneyDigest(readRecords(ledger, { from, backward: true }), ledger.acknowledgedSeq);
}
