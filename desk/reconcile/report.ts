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
}

export interface RestoredCard {
  uid: string;
  /** What the card was last seen to hold, less what its payments leave. */
  lost: number;
  /** The records that show it. */
  evidence: { till: number; seq: number }[];
}

/** A state of a card that no given record wrote. */
export interface Unexplained {
  uid: string;
  /** The till that wrote it, by the card's own account. */
  till: number;
  counter: number;
  change: number;
}

/** onCards = broughtForward + each kind's column times its sign - owed - wiped + lost + unexplained */
export interface Totals extends Record<Column, number> {
  broughtForward: number;
  owed: number;
  wiped: number;
  lost: number;
  unexplained: number;
  onCards: number;
}

export interface Report {
  format: "wicket-reconciliation";
  formatVersion: 1;
  /** Whether `gaps`, `conflicts`, `unexplained` and `restored` are all empty. */
  balanced: boolean;
  zone: string;
  totals: Totals;
  /** The records that were given of each till. */
  ledgers: SeqRange[];
  takings: Takings[];
  cards: { uid: string; balance: number }[];
  /** Payments whose till does not know how they ended, while the other records do. */
  settled: (Payment & { paid: boolean })[];
  /** Payments whose outcome no record shows. They count as not paid. */
  unsettled: Payment[];
  owed: Owed[];
  /** Cards that were wiped and issued anew, with the balance last seen before that. */
  reissued: { uid: string; wiped: number }[];
  gaps: SeqRange[];
  /** Two different records have the same till and number. One of each pair is counted. */
  conflicts: SeqRange[];
  /** Tills that have written to cards, and of which no ledger was given. */
  missingTills: number[];
  unexplained: Unexplained[];
  restored: RestoredCard[];
}
