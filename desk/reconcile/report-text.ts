import { PAYMENTS, PAYMENT_KINDS, type PaymentKind } from "../../src/model/payments.js";
import { counted, printable } from "../wording.js";
import { CREDITS_FIRST, columnOf } from "./columns.js";
import { faultsOf } from "./findings.js";
import { Phrases, formatAmount, lineOf } from "./phrases.js";
import type { Finding, Owed, Report, Tally, Totals, WriteOff } from "./report.js";

const MAX_LISTED = 50;
/** The other kinds get a column only if there are any. */
const USUAL_KINDS: readonly PaymentKind[] = ["sale", "topup", "refund"];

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
  ["forgiven", "Debts written off", -1],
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

function verdict(report: Report): string[] {
  const { balanced, writtenOff } = report;
  if (balanced)
    return [
      `The books balance${writtenOff.length > 0 ? `, with ${counted(writtenOff.length, "finding")} written off` : ""}.`,
    ];
  const found = faultsOf(report).flatMap(([{ length }, noun]) => (length > 0 ? counted(length, noun) : []));
  return [
    "To accept a finding that cannot be put right, add: --write-off ID --reason TEXT",
    `The books do not balance: ${found.join(", ")}.`,
  ];
}

function takingsLines(report: Report, phrases: Phrases): string[] {
  const { takings, decimals, currency, dayStarts, zone } = report;
  if (takings.length === 0) return [];
  const kinds = PAYMENT_KINDS.filter(
    (kind) => USUAL_KINDS.includes(kind) || takings.some((row) => row[columnOf(kind)].count > 0),
  );
  const tally = ({ count, amount }: Tally): string[] => [`${count}`, formatAmount(amount, decimals)];
  const rows = takings.map((row) => [
    row.day ?? "no clock",
    phrases.till(row.till),
    ...kinds.flatMap((kind) => tally(row[columnOf(kind)])),
  ]);
  const heading = [
    "day",
    "till",
    ...kinds.flatMap((kind) => [`${PAYMENTS[kind].noun}s`, currency ?? "amount"]),
  ];
  const start = dayStarts === "00:00" ? "" : ` that start at ${dayStarts}`;
  return ["", `Takings, by days${start} in ${zone}`, ...aligned([heading, ...rows], 2)];
}

function moneyLines({ totals, cards, decimals, currency }: Report): string[] {
  const sum = SUM.filter(([name]) => totals[name] !== 0).map(([name, label, sign]) => [
    label,
    formatAmount(sign * totals[name], decimals),
  ]);
  const inUse = cards.filter(({ replaced }) => replaced === undefined).length;
  const last = [`Still on ${counted(inUse, "card")}`, formatAmount(totals.onCards, decimals)];
  return ["", currency ? `Money, in ${currency}` : "Money", ...aligned([...sum, last], 1)];
}

function remedyOf({ uid, owed, tillWillRetry }: Owed): string {
  if (tillWillRetry) return "that till tries at the card's next tap, so do not repay it";
  return `repay it with POST /api/till/repay ${JSON.stringify({ uid, owed })}`;
}

export function reportLines(report: Report, tillNames: ReadonlyMap<number, string>): string[] {
  const phrases = new Phrases(report, tillNames);
  const isShown = ({ list, index }: Finding): boolean =>
    list !== "unexplained" || !report.missingTills.includes(report.unexplained[index].till);
  const findings = (list: Finding["list"], title: string): string[] =>
    section(
      title,
      report.findings.filter((it) => it.list === list && isShown(it)),
      (it) => {
        const remedy = list === "owed" ? `; ${remedyOf(report.owed[it.index])}` : "";
        return `[${it.id}] ${phrases.finding(lineOf(report, it))}${remedy}`;
      },
    );
  const why = ({ date, reason }: WriteOff): string => `${date ? `${date}, ` : ""}${reason}`;
  return [
    ...section("Ledgers", report.ledgers, (it) => phrases.range(it)).slice(1),
    ...section(
      "Ledgers that were restored from a copy: both branches are counted",
      report.forks,
      (it) =>
        `till ${phrases.till(it.till)}: ledger ${it.ledger} parts from ${it.forkOf} at record ${it.seq}`,
    ),
    ...takingsLines(report, phrases),
    ...moneyLines(report),
    ...section(
      "Unconfirmed payments that other records settle",
      report.settled,
      (it) => `${phrases.payment(it)}: ${it.paid ? "paid" : "not paid"}`,
    ),
    ...section(
      "Unconfirmed payments that count as not paid until the card is seen again",
      report.unsettled,
      (it) => phrases.payment(it),
    ),
    ...findings(
      "owed",
      "Abandoned payments that reached the card: repay them with Settle a debt on a till's page, or by its API",
    ),
    ...section(
      "Cards issued anew",
      report.reissued,
      ({ uid, wiped }) => `card ${uid} held ${phrases.money(wiped)} before`,
    ),
    ...findings("gaps", "Gaps: add the exports that hold these records"),
    ...findings("conflicts", "Different records with one number: an export was edited or damaged"),
    ...findings("missingTills", "Missing ledgers: these tills have written to cards"),
    ...findings("unexplained", "Unexplained changes: add an earlier or later export of the till"),
    ...findings("restored", "Restored or copied cards: revoke them"),
    ...findings("transferFaults", "Transfers that do not match their lost card"),
    ...findings("overpaid", "Repayments of more than was owed"),
    ...section(
      "Written off",
      report.writtenOff,
      (it) => `[${it.finding}] ${phrases.finding(it)} (${why(it)})`,
    ),
    ...section(
      "Write-offs that match nothing in these ledgers",
      report.unusedWriteOffs,
      (it) => `[${it.finding}] ${why(it)}`,
    ),
    "",
    ...verdict(report),
  ];
}
