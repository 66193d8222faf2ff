/** What the ledger's records say. Every list here is stored by position: only ever add at the end. */

import type { BootCause } from "../board/board.js";
import type { PaymentKind } from "./payments.js";

export const REASONS = Object.freeze([
  "ok",
  "unknown-card",
  "disabled",
  "not-yet-valid",
  "expired",
  "schedule",
  "no-clock",
  "lockdown",
  "not-genuine",
  "clone",
  "several-cards",
  "unsupported-card",
  "unreadable",
  "not-set-up",
  "storage",
  "insufficient-funds",
  "sale-limit",
  "card-limit",
  "ledger-full",
  "wrong-card",
  "timeout",
  "replaced",
  "by-request",
  "had-paid",
  "returned",
  "power-cut",
  "card-left",
  "partly-returned",
  "cannot-tell",
  "pulse-owed",
  "passback",
  "fire",
] as const);

export const ALARMS = Object.freeze([
  "forced",
  "held-open",
  "reader-down",
  "clone",
  "storage",
  "ledger-filling",
  "fire",
] as const);

export const DOOR_ACTIONS = Object.freeze([
  "exit-button",
  "remote-unlock",
  "schedule-unlock",
  "schedule-lock",
  "opened",
  "closed",
  "unlock-for",
  "unlock-ended",
  "remote-lock",
  "machine-off",
] as const);

export const ADMIN_ACTIONS = Object.freeze([
  "card-listed",
  "card-revoked",
  "card-removed",
  "card-issued",
  "card-bound",
  "list-replaced",
  "master-set",
  "settings",
  "schedule",
  "holidays",
  "clock",
  "lockdown-on",
  "lockdown-off",
  "export-acknowledged",
  "keys",
  "issue-failed",
  "credentials",
  "restored",
  "firmware-updated",
  "firmware-rolled-back",
  "products",
  "day-closed",
  "revocation-ended",
] as const);

export const BOOT_CAUSES: readonly BootCause[] = Object.freeze([
  "unknown",
  "power-on",
  "watchdog",
  "crash",
  "restart",
  "brown-out",
]);

export const OUTCOMES = Object.freeze(["done", "declined", "unconfirmed", "cancelled"] as const);
export const SETTLEMENTS = Object.freeze(["not-written", "unknown"] as const);

export type Reason = (typeof REASONS)[number];
export type AlarmKind = (typeof ALARMS)[number];
export type DoorAction = (typeof DOOR_ACTIONS)[number];
export type AdminAction = (typeof ADMIN_ACTIONS)[number];
export type Outcome = (typeof OUTCOMES)[number];

export interface BootRecord {
  type: "boot";
  cause: BootCause;
  detail?: string;
}

export interface AccessRecord {
  type: "access";
  uid?: number;
  granted: boolean;
  reason: Reason;
}

export interface DoorRecord {
  type: "door";
  action: DoorAction;
  by?: string;
}

export interface AlarmRecord {
  type: "alarm";
  kind: AlarmKind;
  active: boolean;
}

export interface AdminRecord {
  type: "admin";
  action: AdminAction;
  by: string;
  uid?: number;
  detail?: string;
  /** With `export-acknowledged`, the ledger's id as the export gave it. */
  ledgerId?: string;
}

/** The purse as this tap found it. */
export interface Found {
  foundBalance: number;
  foundCounter: number;
  foundTill: number;
}

/** What a caller asked a till for. */
export interface Order {
  kind: PaymentKind;
  amount: number;
  id?: string;
  /** For a refund or a take-back, the number of the `payment` record that it undoes. */
  refundOf?: number;
  /** A sale at the fixed price, which earns a relay pulse. */
  fixed?: boolean;
  /** Who opened it. */
  by?: string;
  /** With `refundOf`, what earlier refunds of that payment add up to. */
  refundedBefore?: number;
  /** For a transfer, the card whose balance it replaces. */
  lostUid?: number;
  /** A payout of the whole balance. Its amount is 0 until the card has been read. */
  all?: boolean;
}

/** The till is about to write the state after the found one, with `delta` added to its balance. */
export interface IntentRecord extends Order, Found {
  type: "intent";
  till: number;
  uid: number;
  delta: number;
  /** It undoes an abandoned operation that the card turned out to hold. */
  reversal?: boolean;
}

/** With `change`, money has moved: the card's state number `counter` holds `balance`. */
export interface PaymentRecord extends Order, Partial<Found> {
  type: "payment";
  till: number;
  uid?: number;
  outcome: Outcome;
  reason?: Reason;
  intent?: number;
  change?: number;
  balance?: number;
  counter?: number;
  /** The card is owed a pulse until a `pulse` record follows. Sales of earlier releases have none. */
  pulseOwed?: boolean;
}

/** Closes an intent without a movement: it never reached the card, or this till alone cannot tell. */
export interface SettlementRecord extends Order, Partial<Found> {
  type: "settlement";
  till: number;
  uid: number;
  intent: number;
  result: (typeof SETTLEMENTS)[number];
  /** Its caller had been told that it was cancelled. */
  abandoned?: boolean;
  /** The card has been moved on to this state, with the found balance, so that the intent's can never count. */
  counter?: number;
}

/** A tap at a till that was not for a payment. */
export interface CheckRecord extends Partial<Found> {
  type: "check";
  till: number;
  uid?: number;
  reason: Reason;
  balance?: number;
}

/** The relay has run for the whole of a pulse that this card paid for. */
export interface PulseRecord {
  type: "pulse";
  till: number;
  uid: number;
}

export type LedgerRecord =
  | BootRecord
  | AccessRecord
  | DoorRecord
  | AlarmRecord
  | AdminRecord
  | IntentRecord
  | PaymentRecord
  | SettlementRecord
  | CheckRecord
  | PulseRecord;

/** The names of a record's fields; for a union, those of all its members. */
export type FieldOf<R extends LedgerRecord> = R extends unknown ? Exclude<keyof R, "type"> : never;

/** Stands for a record that a later release wrote. */
export interface UnknownRecord {
  type: "unknown";
}

/** `time` is in Unix seconds, or undefined if there was no clock. */
export type StoredRecord = (LedgerRecord | UnknownRecord) & { seq: number; time: number | undefined };

/** Records of money are kept until an export has been acknowledged. */
export function isMoney(record: LedgerRecord): boolean {
  return (
    record.type === "intent" || record.type === "pulse" || ("intent" in record && record.intent !== undefined)
  );
}
