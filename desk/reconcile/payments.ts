/** Enters one card's writes in the takings, or among the payments that a treasurer must review. */

import { PAYMENTS, PAYMENT_KINDS } from "../../src/model/payments.js";
import { formatDate, formatInstant } from "../../src/time/dates.js";
import { type Zone, parseZone } from "../../src/time/zone.js";
import { dayOfTakings, parseDayStart } from "../site/books-settings.js";
import { columnOf, emptyColumns } from "./columns.js";
import { type Placed, enterDebts } from "./debts.js";
import { type Entry, writerOf } from "./entries.js";
import type { Write } from "./history.js";
import type { Owed, Payment, Report, Takings } from "./report.js";

const TILL_IDS = 0x10000;
/** Sorts after every real day. */
const NO_DAY = 1e6;

function describe(uid: string, { entry, time, id, reversal }: Write): Payment {
  const { till, intent: seq, kind, amount } = entry;
  const payment: Payment = {
    till,
    seq,
    time: time === undefined ? null : formatInstant(time),
    uid,
    kind,
    amount,
  };
  if (id !== undefined) payment.id = id;
  if (reversal) payment.reversal = true;
  return payment;
}

/** Each group is a payment's write, followed by the attempts to reverse it. */
function groupWithReversals(writes: readonly Write[]): Write[][] {
  const groups: Write[][] = [];
  for (const write of writes) {
    const { branch } = write.entry;
    // On a branch, the payment may be one from before the flash was copied.
    const isBehind = ([{ entry }]: Write[]): boolean =>
      writerOf(branch, entry.intent) === writerOf(entry.branch, entry.intent);
    const group = write.reversal ? groups.findLast(isBehind) : undefined;
    if (group && (group[0].abandoned || group[0].reversal)) group.push(write);
    else groups.push([write]);
  }
  return groups;
}

export class PaymentBook {
  /** The transfers that count, by the lost card's UID. */
  readonly transfers = new Map<number, Entry[]>();
  readonly #report: Report;
  readonly #zone: Zone;
  readonly #dayStartMinute: number;
  readonly #takings = new Map<number, Takings>();

  constructor(report: Report) {
    this.#dayStartMinute = parseDayStart(report.dayStarts);
    this.#report = report;
    this.#zone = parseZone(report.zone);
  }

  /** By day, then till. */
  get takings(): Takings[] {
    return [...this.#takings].sort(([a], [b]) => a - b).map(([, row]) => row);
  }

  enter(uid: string, writes: readonly Write[]): void {
    const { settled, unsettled, totals } = this.#report;
    const debts: Placed<Owed>[] = [];
    const repayments: Placed<Payment>[] = [];
    for (const write of writes) {
      const { happened, closedAs } = write;
      if (happened === undefined) unsettled.push(describe(uid, write));
      else if (closedAs !== (happened ? "written" : "not-written"))
        settled.push({ ...describe(uid, write), paid: happened });
    }
    for (const group of groupWithReversals(writes)) {
      const [first, last] = [group[0], group[group.length - 1]];
      const moved = group.reduce((sum, { happened, entry }) => sum + (happened ? entry.delta : 0), 0);
      // A till that has closed a payment without confirming it never tells its caller "done".
      const stands = !first.abandoned && (first.closedAs ?? "written") === "written";
      // A reversal with no payment before it undoes one that is older than these ledgers.
      if (first.reversal) totals.broughtForward += moved;
      else if (stands && first.happened) {
        const { entry } = first;
        this.#take(first);
        if (PAYMENTS[entry.kind].openedBy === "repay") repayments.push({ entry, line: describe(uid, first) });
        if (entry.lostUid !== undefined && !this.transfers.get(entry.lostUid)?.push(entry))
          this.transfers.set(entry.lostUid, [entry]);
      } else if (moved !== 0) {
        const tillWillRetry =
          last.closedAs !== "unknown" && (last.reversal ? !last.happened : last.closedAs !== "not-written");
        debts.push({ entry: first.entry, line: { ...describe(uid, first), owed: -moved, tillWillRetry } });
      }
    }
    enterDebts(this.#report, debts, repayments);
  }

  #take({ entry: { till, kind, delta }, time }: Write): void {
    const day = time === undefined ? NO_DAY : dayOfTakings(this.#zone, this.#dayStartMinute, time);
    let row = this.#takings.get(day * TILL_IDS + till);
    if (!row) {
      const tallies = emptyColumns(PAYMENT_KINDS, () => ({ count: 0, amount: 0 }));
      row = { day: day === NO_DAY ? null : formatDate(day), till, ...tallies };
      this.#takings.set(day * TILL_IDS + till, row);
    }
    const [column, amount] = [columnOf(kind), PAYMENTS[kind].sign * delta];
    row[column].count++;
    row[column].amount += amount;
    this.#report.totals[column] += amount;
  }
}
