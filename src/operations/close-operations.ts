/** The day's close. The page adds up the payments; the unit keeps only where the last close was. */

import { checkInteger } from "../check.js";
import { Refusal } from "../core/application.js";
import { readRecords } from "../core/events.js";
import { orElse } from "../core/storage.js";
import { MAX_MONEY } from "../credential/purse.js";
import type { DayClose } from "../model/day-close.js";
import type { PaymentRecord, SettlementRecord, StoredRecord } from "../model/records.js";
import { formatInstant } from "../time/dates.js";
import type { Arguments } from "./arguments.js";
import { type Call, ITEMS_PER_SLICE, operations } from "./operation.js";

const DOCUMENT = "close";
const MAX_SEQ = 0xffffffff;
/** Of any type, in one reply: a long night must not keep a connection from the other phones. */
const MAX_RECORDS_READ = 256;

const timeText = (seconds: number | undefined): string | null =>
  seconds === undefined ? null : formatInstant(seconds);

/** Names each field that it gives, so that a cashier learns of no card and no door. */
function paymentAsText(record: StoredRecord): string | undefined {
  if (record.type !== "payment" && record.type !== "settlement") return undefined;
  const { seq, type, kind, amount, all, refundOf, by, intent } = record;
  const { outcome, reason, balance } = record as PaymentRecord;
  const { result, abandoned } = record as SettlementRecord;
  const time = timeText(record.time);
  const order = { seq, time, type, kind, amount, all, refundOf, by, intent };
  return JSON.stringify({ ...order, outcome, reason, balance, result, abandoned });
}

/** `missing` counts the numbers from `from` to `through` that have no readable record. */
function* readPayments({ controller }: Call, args: Arguments): Generator<string> {
  const { ledger } = controller.unit.storage;
  const from = checkInteger("from", args.from ?? 1, 1, MAX_SEQ);
  let through = ledger.nextSeq - 1;
  let [text, separator, read, known, more] = ['{"payments":[', "", 0, 0, false];
  for (const record of readRecords(ledger, { from })) {
    if (record.seq > through) break;
    more = read === MAX_RECORDS_READ;
    if (more) {
      through = record.seq - 1;
      break;
    }
    if (record.type !== "unknown") known++;
    const payment = paymentAsText(record);
    if (payment) [text, separator] = [text + separator + payment, ","];
    if (++read % ITEMS_PER_SLICE > 0) continue;
    yield text;
    text = "";
  }
  yield `${text}],"through":${through},"more":${more},"missing":${Math.max(0, through + 1 - from - known)}}`;
}

function getClose({ controller }: Call): { last: DayClose | null; lost: boolean } {
  const { storage } = controller.unit;
  const last = orElse(() => (storage.state.read(DOCUMENT) ?? null) as DayClose | null, undefined);
  return { last: last ?? null, lost: last === undefined };
}

function closeDay(call: Call, args: Arguments): DayClose {
  const { storage, clock, recorder } = call.controller.unit;
  const lastSeq = storage.ledger.nextSeq - 1;
  const number = checkInteger("number", args.number, 1, MAX_SEQ);
  const through = checkInteger("through", args.through, 0, lastSeq);
  const expected = checkInteger("expected", args.expected, -MAX_MONEY, MAX_MONEY);
  const counted = checkInteger("counted", args.counted, 0, MAX_MONEY);
  const float = checkInteger("float", args.float, 0, MAX_MONEY);
  const { last } = getClose(call);
  const sameCash = last?.expected === expected && last.counted === counted && last.float === float;
  // A request whose reply was lost may be sent again.
  if (sameCash && last.number === number && last.through === through) return last;
  const next = (last?.number ?? 0) + 1;
  if (number < next) throw new Refusal(`close ${number} has been made already, perhaps on another phone`);
  if (number > next) throw new Refusal(`the next close is number ${next}`);
  // A close that is ahead of the ledger belongs to one that has been erased.
  if (last && last.through <= lastSeq && through < last.through)
    throw new Refusal(`the last close already covers the records up to ${last.through}`);
  const { by } = call;
  const close = { number, through, expected, counted, float, time: timeText(clock.unixSeconds), by };
  storage.state.write(DOCUMENT, close);
  const detail = `to ${through}: counted ${counted} of ${expected}, float ${float}`;
  recorder.note({ type: "admin", action: "day-closed", by, detail });
  return close;
}

export const CLOSE_OPERATIONS = operations({
  readPayments: {
    method: "GET",
    path: "/api/till/payments",
    role: "cashier",
    query: { from: "integer" },
    stream: readPayments,
  },
  getClose: { method: "GET", path: "/api/till/close", role: "cashier", run: getClose },
  closeDay: {
    method: "POST",
    path: "/api/till/close",
    role: "cashier",
    fields: ["number", "through", "expected", "counted", "float"],
    run: closeDay,
  },
});
