/** Compares the counted cash with the books since the last close, and makes the next one. */

import type { DayClose } from "../../../src/model/day-close.js";
import { PAYMENTS, type PaymentKind } from "../../../src/model/payments.js";
import { button, sentence } from "../../shared/actions.js";
import { type Child, element, fill } from "../../shared/dom.js";
import { money } from "../../shared/money.js";
import { counted, orderText } from "../../shared/wording.js";
import { amountField, amountOf } from "../amount-field.js";
import { call, get, isRefusal } from "../api.js";
import { type Values, form, hint, panel } from "../forms.js";
import type { Unit } from "../unit.js";
import { CASH_SIGNS, type CashBook, cashBook } from "../../../desk/ledger/cash-book.js";
import { PaymentRun } from "./payment-run.js";

const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
const KINDS = Object.keys(CASH_SIGNS) as PaymentKind[];

const banner = (tone: string, text: string): HTMLElement => element("p", `banner ${tone}`, text);

function line(label: string, amount: string, className = ""): HTMLElement {
  return element("li", className, element("span", "grow", label), element("span", "", amount));
}

function verdict({ expected, counted }: Pick<DayClose, "expected" | "counted">): [string, string] {
  if (counted === expected) return ["good", "The cash is right"];
  return [
    "bad",
    `The cash is ${money(Math.abs(counted - expected))} ${counted < expected ? "short" : "over"}`,
  ];
}

function lastCloseText(last: DayClose | null): string {
  if (!last) return "This is the first close, so it covers every payment so far.";
  const when = last.time ? `on ${WHEN.format(new Date(last.time))}` : "with no clock";
  return `Since close ${last.number}, made by ${last.by} ${when}. ${verdict(last)[1].replace(" is ", " was ")}.`;
}

function kindLine({ totals }: CashBook, kind: PaymentKind): HTMLElement {
  const { count = 0, amount = 0 } = totals[kind] ?? {};
  const sign = ["− ", "", "+ "][CASH_SIGNS[kind] + 1];
  return line(`${sentence(PAYMENTS[kind].noun)}s (${count})`, sign + money(amount));
}

function doubtsOf(unit: Unit, run: PaymentRun, book: CashBook): string[] {
  const open = unit.status.till?.operation;
  const doubts = book.doubtful.map((it) => `${orderText(it)} was not confirmed, and is not counted.`);
  if (run.missing > 0)
    doubts.push(
      `Records are missing: ${counted(run.missing, "record")} cannot be read, so the books may be wrong.`,
    );
  if (open && CASH_SIGNS[open.kind]) doubts.push(`${orderText(open)} is still open. Let it end first.`);
  return doubts;
}

/** `notice` says why the count starts again. */
export async function closeSection(unit: Unit, owner: Element, notice?: string): Promise<Child[]> {
  const { last, lost } = await get<{ last: DayClose | null; lost: boolean }>("till/close");
  await unit.refresh();
  const erased = last !== null && last.through > (unit.status.ledger?.lastSeq ?? 0);
  const run = new PaymentRun(last && !erased ? last.through : 0);
  const gone = (lost || erased) && (lost ? "The last close is damaged" : "The ledger has been erased");
  const heading = (): Child[] => [
    !lost && hint(lastCloseText(last)),
    gone && banner("warn", `Records are missing. ${gone}, so this covers all that the till holds.`),
  ];

  function countPanel(float = last?.float, cash?: number): HTMLElement {
    const fields = [
      amountField("Float at the start", "float", float, "The cash that was in the drawer when you opened."),
      amountField("Cash counted now", "counted", cash, "All that is in the drawer, with the float."),
    ];
    async function compare(values: Values): Promise<void> {
      const amounts = [amountOf(values.float, 0), amountOf(values.counted, 0)] as const;
      await run.extend();
      fill(owner, resultPanel(...amounts));
    }
    const again = notice && banner("warn", notice);
    return panel("Count the cash", again, ...heading(), form(fields, "Compare with the books", compare));
  }

  function resultPanel(float: number, cash: number, changed = false): HTMLElement {
    const book = cashBook(run.records);
    const sums = { expected: float + book.cash, counted: cash };
    const warnings = doubtsOf(unit, run, book).map((text) => banner("warn", text));
    const summary = [
      banner(...verdict(sums)),
      element(
        "ul",
        "list",
        line("Float", money(float)),
        ...KINDS.map((kind) => CASH_SIGNS[kind] !== 0 && kindLine(book, kind)),
        line("Should be in the drawer", money(sums.expected), "sum"),
        line("Counted", money(cash), "sum"),
      ),
      element("h3", "", "On cards, with no cash"),
      element(
        "ul",
        "list",
        ...KINDS.map((it) => !CASH_SIGNS[it] && (it === "sale" || book.totals[it]) && kindLine(book, it)),
      ),
    ];
    /** Kept for a second press after a lost reply, which the till knows as a repeat. */
    let through: number | undefined;

    async function close(values: Values): Promise<void> {
      const left = amountOf(values.left, 0);
      if (through === undefined) {
        await run.extend();
        if (cashBook(run.records).cash !== book.cash) return fill(owner, resultPanel(float, cash, true));
        through = run.through;
      }
      const number = (last?.number ?? 0) + 1;
      try {
        await call("POST", "till/close", { number, through, ...sums, float: left });
      } catch (error) {
        if (!isRefusal(error, "refused")) throw error;
        const why = "The day has been closed meanwhile, so this count was not saved.";
        return fill(owner, ...(await closeSection(unit, owner, why)));
      }
      const advice =
        left <= cash
          ? `Take out ${money(cash - left)}, and leave ${money(left)} in the drawer.`
          : `Add ${money(left - cash)}, to leave ${money(left)} in the drawer.`;
      fill(owner, panel("The day is closed", element("p", "", advice), ...warnings, ...summary));
      scrollTo(0, 0);
    }

    return panel(
      "Cash and books",
      ...heading(),
      changed && banner("warn", "Cash has moved since you counted. Check the figures, or count again."),
      ...warnings,
      ...summary,
      form(
        [
          amountField(
            "Float for next time",
            "left",
            Math.min(float, cash),
            "The cash that stays in the drawer.",
          ),
        ],
        "Close the day",
        close,
        button("Count again", () => fill(owner, countPanel(float, cash))),
      ),
    );
  }

  return [countPanel()];
}
