/** The replies of docs/openapi.json, as far as the page uses them. */

import type { Fields } from "../../src/core/events.js";
import type { PaymentKind } from "../../src/model/payments.js";
import type { AlarmKind, Outcome, Reason } from "../../src/model/records.js";

export type { CardJson as Card } from "../../src/model/cards.js";
export type { Settings } from "../../src/core/settings.js";

export type Role = "admin" | "cashier";

export interface Payment {
  kind: PaymentKind;
  amount: number;
  outcome: Outcome | "waiting";
  id?: string;
  reason?: Reason;
  uid?: string;
  balance?: number;
  seq?: number;
  by?: string;
  /** A payout of the whole balance. Its amount is 0 until the card has been read. */
  all?: boolean;
}

export interface Product {
  name: string;
  price: number;
}

export interface Status {
  mode: "door" | "till";
  released: boolean;
  enrolling: boolean;
  alarms: AlarmKind[];
  problems: string[];
  reader: { up: boolean; noisy: boolean };
  localTime: string | null;
  cards: { count: number; capacity: number; revokedHere?: number } | null;
  ledger: { firstSeq: number; lastSeq: number; acknowledgedSeq: number; moneyUsage: number } | null;
  door?: { open: boolean; lockdown: boolean; machine?: boolean; unlockedSeconds?: number };
  till?: {
    operation: Payment | null;
    unsettled: number;
    obstacle: Reason | null;
    needsClock: boolean;
    mayPayOut: boolean;
    mayTransfer: boolean;
  };
}

/** A record of the ledger, or a live event. */
export interface UnitEvent extends Fields {
  time: string | null;
  kind?: string;
  seq?: number;
  uid?: string;
}

export interface SpanText {
  days: string;
  hours: string;
}

export interface Schedule {
  name: string;
  spans: SpanText[];
}

export interface Calendar {
  schedules: Schedule[];
  holidays: string[];
}
