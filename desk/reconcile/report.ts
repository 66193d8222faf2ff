/** What reconciling finds. Money is in minor units. `--json` prints this, so fields are only ever added. */

import type { PaymentKind } from "../../src/model/payments.js";
import type { Column } from "./columns.js";

export interface Tally {
  count: number;
  amount: number;
}

export interface Takings extends Record<Column, Tally> {
  /** Local. Null gathers what was paid with no clock. */
  day: string | null;
  till: number;
}

/** Both ends are included. */
export interface SeqRange {
  till: number;
  from: number;
  to: number;
  /** The ledger's id. A till has several after its board was replaced or restored. */
  ledger: string;
}

/** A unit was restored from a copy of its flash, and numbered records anew. Both branches are counted. */
export interface Fork {
  till: number;
  /** The first number that the two branches do not share. */
  seq: number;
  ledger: string;
  forkOf: string;
}

/** The lists of the report whose lines can be written off. */
export type FindingList =
  "gaps" | "conflicts" | "unexplained" | "restored" | "transferFaults" | "overpaid" | "owed";

/** Names a line of the report. The id stays the same for as long as the line says the same. */
export interface Finding {
  id: string;
  list: FindingList | "missingTills";
  index: number;
}

export interface WriteOff {
  /** A finding's id. */
  finding: string;
  reason: string;
  date?: string;
}

/** `line` is what its list would have held. */
export type WrittenOff = WriteOff & { [L in FindingList]: { list: L; line: Report[L][number] } }[FindingList];

export interface RecordRef {
  till: number;
  seq: number;
}

export interface Payment {
  till: number;
  /** The number of its intent record. */
  seq: number;
  time: string | null;
  uid: string;
  kind: PaymentKind;
  amount: number;
  id?: string;
  /** Set if this reverses an abandoned payment. */
  reversal?: true;
}

export interface Owed extends Payment {
  /** What the site owes the card's holder. Negative if the holder owes it. */
  owed: number;
  /** The till will try to put it right at the card's next tap there. */
  tillWillRetry: boolean;
  /** The part that has been repaid, with the sign of `owed`, which no longer includes it. */
  repaid?: number;
}

/** A repayment or clawback of more than the card's debts. */
export interface Overpaid extends Payment {
  excess: number;
}

export interface TransferFault {
  lostUid: string;
  /** The first two compare the transfer with what the lost card held. Only `too-little` leaves the books balanced. */
  fault: "too-much" | "too-little" | "repeated" | "spent-afterwards" | "credited-afterwards";
  /** The difference, the repeated transfer, or what went off or onto the lost card. */
  amount: number;
  /** The intent records of the transfer and of the other payments. */
  evidence: RecordRef[];
}

export interface RestoredCard {
  uid: string;
  /** What the card was last seen to hold, less what its payments leave. */
  lost: number;
  /** The records that show it. */
  evidence: RecordRef[];
}

/** A state of a card that no given record wrote. */
export interface Unexplained {
  uid: string;
  /** The till that wrote it, by the card's own account. */
  till: number;
  counter: number;
  change: number;
}

/** onCards = broughtForward + each kind's column times its sign - owed - repaid - forgiven - wiped - replaced + lost + unexplained */
export interface Totals extends Record<Column, number> {
  broughtForward: number;
  owed: number;
  /** The debts that repayments and clawbacks have closed, with the sign that they had in `owed`. */
  repaid: number;
  /** The debts that were written off, with the same sign. */
  forgiven: number;
  wiped: number;
  /** What is left on lost cards whose balance was transferred. It is written off. */
  replaced: number;
  lost: number;
  unexplained: number;
  onCards: number;
}

export interface Report {
  format: "wicket-reconciliation";
  formatVersion: 1;
  /** Whether `gaps`, `conflicts`, `unexplained`, `restored`, `transferFaults` and `overpaid` hold no fault. */
  balanced: boolean;
  zone: string;
  /** The local time at which a day of takings begins, as HH:MM. */
  dayStarts: string;
  /** How the text and the CSV show amounts. Here they stay in minor units. */
  currency: string | null;
  decimals: number;
  totals: Totals;
  /** The records that were given, for each till and ledger. */
  ledgers: SeqRange[];
  takings: Takings[];
  /** A lost card's balance is 0 after its transfer, and `replaced` is what it was last seen to hold. */
  cards: { uid: string; balance: number; replaced?: number }[];
  /** Payments whose till does not know how they ended, while the other records do. */
  settled: (Payment & { paid: boolean })[];
  /** Payments whose outcome no record shows. They count as not paid. */
  unsettled: Payment[];
  owed: Owed[];
  /** Cards that were wiped and issued anew, with the balance last seen before that. */
  reissued: { uid: string; wiped: number }[];
  gaps: SeqRange[];
  /** Two exports give one record of a ledger differently. One of each pair is counted. */
  conflicts: SeqRange[];
  /** Tills that have written to cards, and of which no ledger was given. */
  missingTills: number[];
  unexplained: Unexplained[];
  restored: RestoredCard[];
  transferFaults: TransferFault[];
  overpaid: Overpaid[];
  forks: Fork[];
  findings: Finding[];
  /** These have left their lists. */
  writtenOff: WrittenOff[];
  /** Write-offs whose finding is not among these records, or has changed. */
  unusedWriteOffs: WriteOff[];
}
