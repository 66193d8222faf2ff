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
}

export interface Status {
  mode: "door" | "till";
  released: boolean;
  enrolling: boolean;
  alarms: AlarmKind[];
  problems: string[];
  reader: { up: boolean; noisy: boolean };
  localTime: string | null;
  cards: { count: number; capacity: number } | null;
  ledger: { lastSeq: number; acknowledgedSeq: number; moneyUsage: number } | null;
  door?: { open: boolean; lockdown: boolean; machine?: boolean; unlockedSeconds?: number };
  till?: { operation: Payment | null; unsettled: number; obstacle: Reason | null };
}

/** A record of the ledger, or a live event. */
export interface UnitEvent extends Fields {
  time: string | null;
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
