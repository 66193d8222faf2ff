/** Records and events in plain words. */

import type { BootCause } from "../../src/board/board.js";
import type { Fields } from "../../src/core/events.js";
import { PAYMENTS, type PaymentKind } from "../../src/model/payments.js";
import type { AdminAction, AlarmKind, DoorAction, Reason, StoredRecord } from "../../src/model/records.js";
import { sentence } from "./actions.js";
import { money } from "./money.js";

export type Tone = "good" | "bad" | "warn" | "plain";

const REASONS: Record<Reason, string> = {
  ok: "accepted",
  "unknown-card": "not on the list",
  disabled: "the card is revoked",
  "not-yet-valid": "the card is not valid yet",
  expired: "the card has expired",
  schedule: "outside its schedule",
  "no-clock": "the clock is not set",
  lockdown: "lockdown",
  "not-genuine": "the card was not issued for this",
  clone: "a copy of a card",
  "several-cards": "several cards at once",
  "unsupported-card": "unsupported kind of card",
  unreadable: "the card could not be read",
  "not-set-up": "the unit lacks its key or till number",
  storage: "storage fault",
  "insufficient-funds": "not enough on the card",
  "sale-limit": "above the limit for a sale",
  "card-limit": "above the limit for a card",
  "ledger-full": "the ledger must be exported",
  "wrong-card": "a different card is expected",
  timeout: "no card came in time",
  replaced: "another payment took its place",
  "by-request": "on request",
  "had-paid": "the card had paid",
  returned: "the money was put back",
  "power-cut": "power cut",
  "card-left": "the card left too soon",
  "partly-returned": "the money was partly put back",
  "cannot-tell": "this till cannot tell whether money moved",
  "pulse-owed": "an earlier sale is still being served",
  passback: "it was let in only a moment ago",
  fire: "the fire input is on",
};

const ALARMS: Record<AlarmKind, string> = {
  forced: "Door forced open",
  "held-open": "Door held open",
  "reader-down": "The reader does not answer",
  clone: "A copied card was tapped",
  fire: "The fire or key-switch input is on",
  storage: "Storage is damaged",
  "ledger-filling": "The ledger is filling up",
};

const ACTIONS: Record<DoorAction | AdminAction, string> = {
  "exit-button": "Exit button pressed",
  "remote-unlock": "Unlocked",
  "schedule-unlock": "Unlocked by schedule",
  "schedule-lock": "Locked by schedule",
  opened: "Door opened",
  closed: "Door shut",
  "unlock-for": "Unlocked for a time",
  "unlock-ended": "The time of the unlock is over",
  "remote-lock": "Locked",
  "machine-off": "Machine stopped",
  "card-listed": "Card listed",
  "card-revoked": "Card revoked",
  "card-removed": "Card removed",
  "card-issued": "Card issued",
  "card-bound": "Card matched to its entry",
  "list-replaced": "Card list replaced",
  "master-set": "Master card set",
  settings: "Settings changed",
  schedule: "Schedule changed",
  holidays: "Holidays changed",
  clock: "Clock set",
  "lockdown-on": "Lockdown begun",
  "lockdown-off": "Lockdown ended",
  "export-acknowledged": "Export acknowledged",
  keys: "Keys replaced",
  "issue-failed": "Card could not be issued",
  credentials: "Credentials changed",
  restored: "Backup restored",
  "firmware-updated": "Firmware updated",
  "firmware-rolled-back": "Firmware update undone",
  products: "Products changed",
  "day-closed": "Day closed",
  "revocation-ended": "Revocation ended",
};

const STARTS: Record<BootCause, string> = {
  unknown: "Started",
  "power-on": "Started as the power came on",
  watchdog: "Restarted, as it had stopped responding",
  crash: "Restarted after a fault",
  restart: "Restarted",
  "brown-out": "Restarted after a dip in the power",
};

/** The button that begins a payment, and the headline once it is done. */
export const PAYMENT_WORDS: Record<PaymentKind, { button: string; done: string }> = {
  sale: { button: "Charge", done: "Paid" },
  topup: { button: "Top up", done: "Topped up" },
  refund: { button: "Refund", done: "Refunded" },
  takeback: { button: "Take back", done: "Taken back" },
  payout: { button: "Pay out", done: "Paid out" },
  transfer: { button: "Transfer", done: "Transferred" },
  repayment: { button: "Repay", done: "Repaid" },
  clawback: { button: "Collect", done: "Collected" },
};

const NEWER = "something that only a newer release knows";

function lookUp(words: Record<string, string>, word: unknown): string {
  return Object.hasOwn(words, String(word)) ? words[String(word)] : NEWER;
}

export const reasonText = (reason: unknown): string => lookUp(REASONS, reason);
export const alarmText = (kind: unknown): string => lookUp(ALARMS, kind);

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString()} ${noun}${count === 1 ? "" : "s"}`;
}

export function orderText({
  kind,
  amount,
  all,
}: {
  kind?: unknown;
  amount?: unknown;
  all?: unknown;
}): string {
  const noun = PAYMENTS[kind as PaymentKind]?.noun;
  return `${sentence(noun ?? "payment")} of ${all && !amount ? "the whole balance" : money(amount)}`;
}

function describePayment(fields: Fields): [string, Tone] {
  const { outcome, reason, balance } = fields;
  if (outcome === "done") return [`${orderText(fields)}, balance ${money(balance)}`, "good"];
  if (outcome === "unconfirmed") return [`${orderText(fields)} unconfirmed: tap again`, "warn"];
  const why = reason === undefined ? "" : `: ${reasonText(reason)}`;
  return [`${orderText(fields)} ${outcome}${why}`, outcome === "declined" ? "bad" : "plain"];
}

function describeAction({ action }: Fields): [string, Tone] {
  const failed = action === "issue-failed" || action === "firmware-rolled-back";
  return [sentence(lookUp(ACTIONS, action)), failed ? "bad" : "plain"];
}

const RECORDS: Record<StoredRecord["type"], (fields: Fields) => [string, Tone]> = {
  access: ({ granted, reason }) => (granted ? ["Let in", "good"] : [`Refused: ${reasonText(reason)}`, "bad"]),
  alarm: ({ active, kind }) =>
    active ? [`Alarm: ${alarmText(kind)}`, "bad"] : [`Alarm over: ${alarmText(kind)}`, "plain"],
  door: describeAction,
  admin: describeAction,
  boot: ({ cause }) => [STARTS[cause as BootCause] ?? STARTS.unknown, "plain"],
  intent: (fields) => [`${orderText(fields)} begun`, "plain"],
  payment: describePayment,
  settlement: (fields) =>
    fields.result === "unknown"
      ? [`${orderText(fields)}: ${REASONS["cannot-tell"]}`, "warn"]
      : [`${orderText(fields)} had not reached the card`, "plain"],
  check: ({ reason, balance }) =>
    reason === "ok" ? [`Balance ${money(balance)}`, "plain"] : [sentence(reasonText(reason)), "bad"],
  pulse: () => ["Machine started", "plain"],
  unknown: () => ["A record of a newer release", "plain"],
};

/** Undefined for an event that is no record, such as a beep. */
export function describe(fields: Fields): [text: string, tone: Tone] | undefined {
  const type = String(fields.type ?? fields.event);
  return Object.hasOwn(RECORDS, type) ? RECORDS[type as StoredRecord["type"]](fields) : undefined;
}
