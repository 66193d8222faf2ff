/** What an export can vouch for when it is acknowledged. */

import { DIGESTED_RECORDS, moneyDigest } from "../../src/core/money-digest.js";
import { type LedgerRecord, type StoredRecord, isMoney } from "../../src/model/records.js";
import { nextLedgerId } from "./identity.js";

export class Receipt {
  ledgerId: string | undefined;
  /** The latest records of money, newest first. */
  #money: StoredRecord[] = [];

  get lastMoneySeq(): number {
    return this.#money[0]?.seq ?? 0;
  }

  /** Records come oldest first. One that comes again replaces itself and those after it. */
  add(record: StoredRecord): void {
    this.ledgerId = nextLedgerId(this.ledgerId, record);
    if (record.seq <= this.lastMoneySeq) this.#money = this.#money.filter(({ seq }) => seq < record.seq);
    if (isMoney(record as LedgerRecord) && this.#money.unshift(record) > DIGESTED_RECORDS) this.#money.pop();
  }

  digest(acknowledgedSeq: number): number | undefined {
    return moneyDigest(this.#money, acknowledgedSeq);
  }
}

export function notAcknowledged(name: string, cause: string): Error {
  return new Error(`nothing is acknowledged, because ${name} ${cause}`);
}

export const HAS_CHANGED =
  "no longer holds the records that were exported; keep that file, and export it again";
export const IS_NEWER =
  "has records that this Wicket cannot export whole; update Wicket, and export it again";
