import { PAYMENTS, PAYMENT_KINDS, type PaymentKind } from "../../src/model/payments.js";
import { counted, printable, recordRange } from "../wording.js";
import { CREDITS_FIRST, columnOf } from "./columns.js";
import type { Owed, Payment, Report, SeqRange, Tally, Totals } from "./report.js";

const MAX_LISTED = 50;
const MAX_EVIDENCE = 4;

type SumLine = [total: keyof Totals, label: string, sign: number];

function sumLineOf(kind: PaymentKind): SumLine {
  const { noun, sign } = PAYMENTS[kind];
  return [columnOf(kind), `${noun[0].toUpperCase()}${noun.slice(1)}s`, sign];
}

const SUM: readonly SumLine[] = [
  ["broughtForward", "Brought forward", 1],
  ...CREDITS_FIRST.map(sumLineOf),
  ["owed", "Owed back", -1],
  ["repaid", "Debts closed", -1],
  ["wiped", "Wiped", -1],
  ["replaced", "Left on lost cards", -1],
  ["lost", "Lost to restored cards", 1],
  ["unexplained", "Unexplained", 1],
];

/** The first `textColumns` are set to the left, the others to the right. */
function aligned(rows: string[][], textColumns: number): string[] {
  const widths = rows[0].map((_, i) => rows.reduce((max, row) => Math.max(max, row[i].length), 0));
  const cell = (text: string, i: number): string =>
    i < textColumns ? text.padEnd(widths[i]) : text.padStart(widths[i]);
  return rows.map((row) => `  ${row.map(cell).join("  ")}`);
}

function section<T>(title: string, items: readonly T[], line: (item: T) => string): string[] {
  if (items.length === 0) return [];
  const more = items.length > MAX_LISTED ? [`  and ${items.length - MAX_LISTED} more; --json lists all`] : [];
  return ["", title, ...items.slice(0, MAX_LISTED).map((item) => `  ${printable(line(item))}`), ...more];
}

function owedText({ owed, tillWillRetry }: Owed): string {
  const debt = owed > 0 ? `${owed} is owed to the holder` : `the holder owes ${-owed}`;
  return `${debt}; ${tillWillRetry ? "that till tries at the card's next tap" : "settle it by hand"}`;
}

function verdict(report: Report): string {
  const { balanced, gaps, conflicts, missingTills, unexplained, restored } = report;
  if (balanced) return "The books balance.";
  const faults: [readonly unknown[], string][] = [
    [gaps, "gap"],
    [conflicts, "conflict"],
    [missingTills, "missing ledger"],
    [unexplained.filter(({ till }) => !missingTills.includes(till)), "unexplained change"],
    [restored, "restored or copied card"],
    [report.transferFaults.filter(({ fault }) => fault !== "too-little"), "faulty transfer"],
    [report.overpaid, "overpaid debt"],
  ];
  const found = faults
    .filter(([{ length }]) => length > 0)
    .map(([{ length }, noun]) => counted(length, noun));
  return `The books do not balance: ${found.join(", ")}.`;
}

export function reportLines(report: Report, tillNames: ReadonlyMap<number, string>): string[] {
  const { totals, takings, missingTills, unexplained } = report;
  const tillText = (till: number): string =>
    tillNames.has(till) ? `${till} (${tillNames.get(till)})` : `${till}`;
  const range = ({ till, from, to }: SeqRange): string => `till ${tillText(till)}, ${recordRange(from, to)}`;
  const payment = ({ till, seq, time, uid, kind, amount, id, reversal }: Payment): string =>
    `till ${tillText(till)} record ${seq}, ${time ?? "no clock"}, card ${uid}, ${reversal ? "undoing of a " : ""}${kind} of ${amount}${id ? ` (${id})` : ""}`;
  const tally = ({ count, amount }: Tally): string[] => [`${count}`, `${amount}`];

  const takingsRows = takings.map((row) => [
    row.day ?? "no clock",
    tillText(row.till),
    ...PAYMENT_KINDS.flatMap((kind) => tally(row[columnOf(kind)])),
  ]);
  const heading = ["day", "till", ...PAYMENT_KINDS.flatMap((kind) => [`${PAYMENTS[kind].noun}s`, "amount"])];
  const sum = SUM.filter(([name]) => totals[name] !== 0).map(([name, label, sign]) => [
    label,
    `${sign * totals[name]}`,
  ]);
  return [
    ...section("Ledgers", report.ledgers, range).slice(1),
    ...(takings.length > 0
      ? ["", `Takings, by days in ${report.zone}`, ...aligned([heading, ...takingsRows], 2)]
      : []),
    "",
    "Money, in minor units",
    ...aligned([...sum, [`Still on ${counted(report.cards.length, "card")}`, `${totals.onCards}`]], 1),
    ...section(
      "Unconfirmed payments that other records settle",
      report.settled,
      (it) => `${payment(it)}: ${it.paid ? "paid" : "not paid"}`,
    ),
    ...section(
      "Unconfirmed payments that count as not paid until the card is seen again",
      report.unsettled,
      payment,
    ),
    ...section(
      "Abandoned payments that reached the card",
      report.owed,
      (it) => `${payment(it)}: ${owedText(it)}`,
    ),
    ...section("Cards issued anew", report.reissued, ({ uid, wiped }) => `card ${uid} held ${wiped} before`),
    ...section("Gaps: add the exports that hold these records", report.gaps, range),
    ...section(
      "Different records with one number: two units share a tillId, or a ledger was erased or edited",
      report.conflicts,
      range,
    ),
    ...section(
      "Missing ledgers: these tills have written to cards",
      missingTills,
      (till) => `till ${tillText(till)}`,
    ),
    ...section(
      "Unexplained changes: add an earlier or later export of the till",
      unexplained.filter(({ till }) => !missingTills.includes(till)),
      ({ uid, till, change }) => `card ${uid} changed by ${change}, last at till ${tillText(till)}`,
    ),
    ...section("Restored or copied cards: revoke them", report.restored, ({ uid, lost, evidence }) => {
      const records = evidence.slice(0, MAX_EVIDENCE).map(({ till, seq }) => `till ${till} record ${seq}`);
      return `card ${uid}: ${lost} lost; see ${records.join(", ")}`;
    }),
    ...section("Transfers", report.transferFaults, (it) => `card ${it.lostUid}: ${it.fault}, ${it.amount}`),
    ...section("Repaid beyond the debt", report.overpaid, (it) => `${payment(it)}: ${it.excess} too much`),
    "",
    verdict(report),
  ];
}
