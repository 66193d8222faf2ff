/** Keeps the tills' records in the reconciler that `wicket reconcile` uses, and answers from its last report. */

import { PRODUCT_CODES, basketIn } from "../../desk/ledger/basket-id.js";
import { recordFromJson } from "../../desk/ledger/record-fields.js";
import type { SourcedRecord } from "../../desk/ledger/source.js";
import { columnOf } from "../../desk/reconcile/columns.js";
import { Reconciler } from "../../desk/reconcile/index.js";
import { type FindingLine, Phrases, lineOf } from "../../desk/reconcile/phrases.js";
import { type CsvTable, reportCsv } from "../../desk/reconcile/report-csv.js";
import type { Finding, Report, WriteOff } from "../../desk/reconcile/report.js";
import { addWriteOffs, readWriteOffs } from "../../desk/reconcile/write-offs.js";
import { type BooksSettings, dayOfTakings, parseDayStart } from "../../desk/site/books-settings.js";
import { parseUid } from "../../src/mifare/uid.js";
import { PAYMENTS, PAYMENT_KINDS } from "../../src/model/payments.js";
import { parseDate } from "../../src/time/dates.js";
import { type Zone, parseZone } from "../../src/time/zone.js";
import { type FindingView, NO_DAY, type Summary, TAKINGS_WIDTH } from "./summary.js";

const MAX_SHOWN = 200;
/** Products, and then a fixed price for each till. */
const SOLD_CODES = 2 * PRODUCT_CODES;

/** What decides the day of a sale. A bookkeeper that has begun cannot change it. */
export interface Calendar {
  zone: string;
  dayStarts: string;
}

export interface ReportSettings extends BooksSettings {
  /** The site's, which has the write-offs. */
  folder: string;
  tillNames: Map<number, string>;
}

export class Bookkeeper {
  readonly #calendar: Calendar;
  readonly #zone: Zone;
  readonly #dayStartMinute: number;
  readonly #reconciler = new Reconciler();
  readonly #sold = new Map<number, [count: number, amount: number]>();
  /** Sales that have begun and not ended, by till and card. A sale belongs to the day on which it began. */
  readonly #begun = new Map<string, number | undefined>();
  /** By till and the number of the intent. */
  readonly #transfers = new Map<string, number>();
  readonly #moved = new Map<number, number>();
  #last: { report: Report; settings: ReportSettings } | undefined;

  constructor(calendar: Calendar) {
    this.#calendar = calendar;
    this.#zone = parseZone(calendar.zone);
    this.#dayStartMinute = parseDayStart(calendar.dayStarts);
  }

  /** `lines` are JSON Lines, as a collector writes them. */
  add(lines: Uint8Array): void {
    for (const line of new TextDecoder().decode(lines).split("\n")) {
      if (line === "") continue;
      const record = recordFromJson(JSON.parse(line));
      this.#reconciler.add(record);
      this.#note(record);
    }
  }

  check(settings: ReportSettings): Summary {
    const writeOffs = readWriteOffs(settings.folder);
    this.#last = undefined;
    const report = this.#reconciler.report({ ...settings, ...this.#calendar, writeOffs });
    this.#last = { report, settings };
    const phrases = new Phrases(report, settings.tillNames);
    // A missing ledger stands for the changes that it leaves unexplained.
    const findings = report.findings.filter(
      ({ list, index }: Finding) =>
        list !== "unexplained" || !report.missingTills.includes(report.unexplained[index].till),
    );
    const repayments = report.unsettled.filter(({ kind }) => PAYMENTS[kind].openedBy === "repay");
    return {
      balanced: report.balanced,
      totals: report.totals,
      takings: packTakings(report),
      sold: Float64Array.from(this.#soldCells()),
      uids: Uint32Array.from(report.cards, ({ uid }) => parseUid(uid)),
      balances: Float64Array.from(report.cards, ({ balance }) => balance),
      transfers: this.#transfersIn(report),
      doubtfulRepayments: new Set(repayments.map(({ uid }) => uid)),
      findings: findings.slice(0, MAX_SHOWN).map((it) => viewOf(phrases, it.id, lineOf(report, it))),
      findingCount: findings.length,
      writtenOff: report.writtenOff
        .toSorted((a, b) => (b.date ?? "").localeCompare(a.date ?? ""))
        .slice(0, MAX_SHOWN)
        .map((it) => ({ ...viewOf(phrases, it.finding, it), reason: it.reason, date: it.date })),
      writtenOffCount: report.writtenOff.length,
    };
  }

  /** The days limit only the takings. */
  csv(table: CsvTable, from?: string, to?: string): string {
    const { report, settings } = this.#checked();
    const isWanted = (day: string | null): boolean =>
      day ? day >= (from ?? day) && day <= (to ?? day) : true;
    return reportCsv(
      { ...report, takings: report.takings.filter(({ day }) => isWanted(day)) },
      table,
      settings.tillNames,
    );
  }

  writeOff(id: string, note: Omit<WriteOff, "finding">): void {
    const { report, settings } = this.#checked();
    addWriteOffs(settings.folder, report, [id], note);
  }

  #checked(): { report: Report; settings: ReportSettings } {
    if (!this.#last) throw new Error("the books have not been checked");
    return this.#last;
  }

  #note(record: SourcedRecord): void {
    if (record.type !== "intent" && record.type !== "payment") return;
    const { till, uid, kind, lostUid } = record;
    if (lostUid !== undefined) {
      if (record.type === "intent") this.#transfers.set(`${till} ${record.seq}`, lostUid);
      else if (record.outcome === "done") this.#moved.set(lostUid, record.amount);
    }
    if (kind !== "sale") return;
    const key = `${till} ${uid}`;
    if (record.type === "intent") return void this.#begun.set(key, record.time);
    if (record.outcome !== "done") return;
    const time = this.#begun.get(key) ?? record.time;
    this.#begun.delete(key);
    const day = time === undefined ? NO_DAY : dayOfTakings(this.#zone, this.#dayStartMinute, time);
    if (record.fixed) this.#sell(day, PRODUCT_CODES + till, 1, record.amount);
    for (const { code, count } of basketIn(record.id)) this.#sell(day, code, count, 0);
  }

  #sell(day: number, code: number, count: number, amount: number): void {
    const key = day * SOLD_CODES + code;
    const [earlierCount, earlierAmount] = this.#sold.get(key) ?? [0, 0];
    this.#sold.set(key, [earlierCount + count, earlierAmount + amount]);
  }

  *#soldCells(): Generator<number> {
    for (const [key, tally] of this.#sold) {
      const day = Math.floor(key / SOLD_CODES);
      yield* [day, key - day * SOLD_CODES, ...tally];
    }
  }

  #transfersIn({ unsettled, owed, writtenOff, cards }: Report): Summary["transfers"] {
    const transfers: Summary["transfers"] = new Map();
    const enter = ({ till, seq }: { till: number; seq: number }, state: number | "doubtful"): void => {
      const lostUid = this.#transfers.get(`${till} ${seq}`);
      if (lostUid !== undefined) transfers.set(lostUid, state);
    };
    for (const payment of [...unsettled, ...owed]) enter(payment, "doubtful");
    // The holder has been left with this money.
    for (const it of writtenOff) if (it.list === "owed") enter(it.line, it.line.amount);
    // Only another till's records may show that a transfer reached the card.
    for (const { uid, replaced } of cards) if (replaced !== undefined) transfers.set(parseUid(uid), replaced);
    for (const [lostUid, amount] of this.#moved) transfers.set(lostUid, amount);
    return transfers;
  }
}

function packTakings({ takings }: Report): Float64Array {
  const packed = new Float64Array(takings.length * TAKINGS_WIDTH);
  takings.forEach((row, index) => {
    const tallies = PAYMENT_KINDS.flatMap((kind) => [row[columnOf(kind)].count, row[columnOf(kind)].amount]);
    packed.set([row.day ? parseDate(row.day) : NO_DAY, row.till, ...tallies], index * TAKINGS_WIDTH);
  });
  return packed;
}

function viewOf(phrases: Phrases, id: string, finding: FindingLine): FindingView {
  const { list: kind, line } = finding;
  const view: FindingView = { id, kind, text: phrases.finding(finding) };
  if (kind === "owed") return { ...view, uid: line.uid, owed: line.owed, tillWillRetry: line.tillWillRetry };
  if (kind === "transferFaults") return { ...view, uid: line.lostUid };
  return typeof line === "object" && "uid" in line ? { ...view, uid: line.uid } : view;
}
