/** The lines of a report in words, for the text and the CSV alike. */

import { PAYMENTS } from "../../src/model/payments.js";
import { recordRange } from "../wording.js";
import type { Finding, Payment, RecordRef, Report, SeqRange, TransferFault } from "./report.js";

const MAX_EVIDENCE = 4;

const TRANSFER_FAULTS: Record<TransferFault["fault"], string> = {
  "too-much": "more was transferred than it held",
  "too-little": "less was transferred than it held",
  repeated: "was transferred a second time",
  "spent-afterwards": "was spent on it after its transfer",
  "credited-afterwards": "was put on it after its transfer",
};

/** 1250 with two decimals is 12.50. */
export function formatAmount(minorUnits: number, decimals: number): string {
  const digits = String(Math.abs(minorUnits)).padStart(decimals + 1, "0");
  const whole = `${minorUnits < 0 ? "-" : ""}${digits.slice(0, digits.length - decimals)}`;
  return decimals === 0 ? whole : `${whole}.${digits.slice(-decimals)}`;
}

export type FindingLine = { [L in Finding["list"]]: { list: L; line: Report[L][number] } }[Finding["list"]];

export function lineOf(report: Report, { list, index }: Finding): FindingLine {
  return { list, line: report[list][index] } as FindingLine;
}

export class Phrases {
  readonly #report: Report;
  readonly #tillNames: ReadonlyMap<number, string>;

  constructor(report: Report, tillNames: ReadonlyMap<number, string>) {
    this.#report = report;
    this.#tillNames = tillNames;
  }

  money(minorUnits: number): string {
    const { decimals, currency } = this.#report;
    return formatAmount(minorUnits, decimals) + (currency ? ` ${currency}` : "");
  }

  till(till: number): string {
    return this.#tillNames.has(till) ? `${till} (${this.#tillNames.get(till)})` : `${till}`;
  }

  /** Names the ledger only if its till has several. */
  range({ till, from, to, ledger }: SeqRange): string {
    const several = this.#report.ledgers.some((it) => it.till === till && it.ledger !== ledger);
    return `till ${this.till(till)}, ${several ? `ledger ${ledger}, ` : ""}${recordRange(from, to)}`;
  }

  payment({ till, seq, time, uid, kind, amount, id, reversal }: Payment): string {
    const what = `${reversal ? "undoing of a " : ""}${PAYMENTS[kind].noun} of ${this.money(amount)}`;
    return `till ${this.till(till)} record ${seq}, ${time ?? "no clock"}, card ${uid}, ${what}${id ? ` (${id})` : ""}`;
  }

  finding({ list, line }: FindingLine): string {
    switch (list) {
      case "gaps":
        return `${this.range(line)} missing`;
      case "conflicts":
        return `${this.range(line)} given differently`;
      case "missingTills":
        return `till ${this.till(line)}`;
      case "unexplained":
        return `card ${line.uid} changed by ${this.money(line.change)}, last at till ${this.till(line.till)}`;
      case "restored":
        return `card ${line.uid}: ${this.money(line.lost)} lost; ${see(line.evidence)}`;
      case "transferFaults":
        return `lost card ${line.lostUid}: ${this.money(line.amount)} ${TRANSFER_FAULTS[line.fault]}; ${see(line.evidence)}`;
      case "overpaid":
        return `${this.payment(line)}: ${this.money(line.excess)} more than the debt`;
      case "owed": {
        const amount = this.money(Math.abs(line.owed));
        return `${this.payment(line)}: ${line.owed > 0 ? `${amount} is owed to the holder` : `the holder owes ${amount}`}`;
      }
    }
  }
}

function see(evidence: readonly RecordRef[]): string {
  const records = evidence.slice(0, MAX_EVIDENCE).map(({ till, seq }) => `till ${till} record ${seq}`);
  return `see ${records.join(", ")}`;
}
