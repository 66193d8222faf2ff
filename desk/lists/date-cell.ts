/** The ways in which people and spreadsheets write a date. */

import { parseDate } from "../../src/time/dates.js";
import { quote } from "../wording.js";
import type { DateFormat } from "./options.js";
import { BadValue, type Report } from "./report.js";
import { plain } from "./words.js";

type Bound = "from" | "until";
type Parts = [year: string, month: string, day: string];

const MONTHS = "january february march april may june july august september october november december".split(
  " ",
);
const YEAR_FIRST = /^(\d{4})(?:[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?|(\d\d)(\d\d))$/;
const NUMERIC = /^(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)$/;
const DAY_THEN_NAME = /^(?<day>\d\d?)(?:st|nd|rd|th)?[-/. ]+(?<month>[a-z]{3,9})[-/., ]+(?<year>\d{4}|\d\d)$/;
const NAME_THEN_DAY = /^(?<month>[a-z]{3,9})[-/. ]+(?<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?<year>\d{4}|\d\d)$/;
const TIME = /[ t](\d\d?:\d\d.*)$/;
const MIDNIGHT = /^(0?0:00(:00(\.0+)?)?|12:00(:00)? ?am)$/;
const LAST_MINUTE = /^(23:59(:\d\d(\.\d+)?)?|11:59(:\d\d)? ?pm)$/;
const NO_END = /^(never|none|unlimited|permanent|永久|长期)$/;
/** A two-digit year from this one up could be 19xx, or a far future that means "never". */
const FIRST_DOUBTFUL_YEAR = 70;
/** Other systems write 2999-12-31 or 9999-12-31 for "never". An earlier far year, such as 2207, is a slip. */
const FIRST_NEVER_YEAR = 2999;
const LAST_DATE = "2149-01-01";

export class DateReader {
  readonly #stated: DateFormat | undefined;
  readonly #order: DateFormat | undefined;
  readonly #report: Report;

  /** `cells` are all the dates in the file: one that can be read only one way shows the order of the rest. */
  constructor(cells: string[], stated: DateFormat | undefined, report: Report) {
    this.#stated = stated;
    this.#report = report;
    this.#order = stated ?? inferOrder(cells, report);
  }

  /** Returns YYYY-MM-DD, or undefined for no limit. */
  read(bound: Bound, cell: string, place: string): string | undefined {
    const { date, time } = splitTime(cell);
    if (date === "" || date === "-" || (bound === "until" && NO_END.test(date))) return undefined;
    const refuse = (cause: string): BadValue => new BadValue(`${bound} ${quote(cell)} ${cause}`);
    if (time && !MIDNIGHT.test(time) && !(bound === "until" && LAST_MINUTE.test(time)))
      throw refuse("has a time or a zone, but cards are valid for whole local days; write only the date");

    const [year, month, day] = this.#parts(date, refuse);
    if (year.length === 2 && Number(year) >= FIRST_DOUBTFUL_YEAR)
      throw refuse(`could be in 19${year} or 20${year}; write the year in full`);
    if (year.length === 2 && !this.#stated)
      throw refuse("has a two-digit year; write it in full, or give <dateFormat> dmy, mdy or ymd");
    const iso = `${year.padStart(4, "20")}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
    if (bound === "until" && Number(year) >= FIRST_NEVER_YEAR && new Date(iso).getUTCDate() === Number(day)) {
      this.#report.warn(`${place}: until ${quote(cell)} is capped at ${LAST_DATE}`, "far dates");
      return LAST_DATE;
    }
    try {
      parseDate(iso);
    } catch {
      throw refuse(
        "is not a real date from 1970-01-01 to 2149-01-01; correct it or <dateFormat>, or leave it empty for no limit",
      );
    }
    return iso;
  }

  #parts(date: string, refuse: (cause: string) => BadValue): Parts {
    const yearFirst = YEAR_FIRST.exec(date);
    if (yearFirst) return [yearFirst[1], yearFirst[2] ?? yearFirst[4], yearFirst[3] ?? yearFirst[5]];

    const named = (DAY_THEN_NAME.exec(date) ?? NAME_THEN_DAY.exec(date))?.groups;
    const month = named ? MONTHS.findIndex((it) => it.startsWith(named.month)) + 1 : 0;
    if (named && month > 0) {
      const yearLeads = this.#order === "ymd" && named.year.length === 2;
      return yearLeads ? [named.day, `${month}`, named.year] : [named.year, `${month}`, named.day];
    }

    const [, first, second, last] = NUMERIC.exec(date) ?? [];
    if (/^\d{5}([.,]\d+)?$/.test(date))
      throw refuse("looks like a spreadsheet's day number; format the column as dates and save again");
    if (!last) throw refuse("is not a date; write it like 2027-03-29");
    if (this.#order === "ymd") {
      if (first.length === 2 && last.length === 2) return [first, second, last];
      throw refuse("does not begin with the year; correct it or <dateFormat>");
    }
    if (!this.#order && last.length === 4 && Number(first) !== Number(second))
      throw refuse(
        Number(first) > 12 || Number(second) > 12
          ? "is among dates that are not all real in one order; write them like 2027-03-29, or give <dateFormat>"
          : "could have the day or the month first; give <dateFormat> dmy or mdy",
      );
    return this.#order === "mdy" ? [last, first, second] : [last, second, first];
  }
}

function splitTime(cell: string): { date: string; time?: string } {
  const text = plain(cell).toLowerCase().replace(/^'/, "");
  const time = TIME.exec(text);
  return time && time.index > 0 ? { date: text.slice(0, time.index), time: time[1] } : { date: text };
}

function inferOrder(cells: string[], report: Report): DateFormat | undefined {
  const witnesses = new Map<DateFormat, string>();
  let anyDoubtful = false;
  for (const cell of new Set(cells)) {
    const match = NUMERIC.exec(splitTime(cell).date);
    if (match?.[3].length !== 4) continue;
    const [first, second] = [Number(match[1]), Number(match[2])];
    if (first > 12) witnesses.set("dmy", cell);
    if (second > 12) witnesses.set("mdy", cell);
    anyDoubtful ||= first <= 12 && second <= 12 && first !== second;
  }
  if (witnesses.size !== 1) return undefined;
  const [[order, witness]] = witnesses;
  if (anyDoubtful)
    report.warn(
      `dates are read with the ${order === "dmy" ? "day" : "month"} first, as in ${quote(witness)}`,
    );
  return order;
}
