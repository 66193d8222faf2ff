/** What the cells of an unknown column look like, whatever the language. */

import { isStateWord } from "./state-cell.js";
import { fold, foldedSet, plain } from "./words.js";

const DATE = new RegExp(
  [
    /(?<!\d[-/.]?)\d{1,4}[-/.] ?\d\d?[-/.] ?(\d{4}|\d\d?)(?![-/.]?\d)/,
    /^(\d\d?[-/.](19|20)\d\d|(19|20)\d\d[-/.]\d\d?|(19|20)\d\d[-/]20\d\d|\d\d?\.\d\d?\.|\d\d?\/\d\d?)$/,
    /^\d{4} ?[年년]/,
    // A month by its name, before or after the day.
    /^(\d\d?\S{0,2}[-/. ]+(de )?)?[\p{L}\p{M}]{3,12}[-/., ]+(de |\d\d?\S{0,2}[, ]+)?(19|20)\d\d(?!\d)/u,
    /^\d\d?[-/. ]+[\p{L}\p{M}]{3,12}[-/. ]+\d\d$/u,
  ]
    .map((it) => it.source)
    .join("|"),
  "u",
);
/** A year, YYYYMMDD, a spreadsheet's day number, and Unix seconds or milliseconds. */
const DATES_AS_NUMBERS = [
  /^20[1-4]\d$/,
  /^(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])$/,
  /^4[2-9]\d{3}([.,]\d+)?$/,
  /^(1[4-9]|2[01])\d{8}(\d{3})?$/,
];
/** One letter, a tick or a cross, or what databases write for yes and no. */
const MARK = /^(\p{L}|[^\p{L}\p{N}]{1,3}|-1)$/u;
/** Words that show a column to be about a member's standing, though Wicket does not act on them. */
const STANDING =
  foldedSet(`current, former, ex-member, lapsed, left, expelled, paused, frozen, pending, paid, unpaid,
  overdue, passiv, ehemalig, bezahlt, ruhend, ancien, radié, baja`);
const PLACEHOLDER = /^(-+|n\/a|null)$/i;
const WORDS = /^[\p{L}\p{M}]+( [\p{L}\p{M}]+){0,2}$/u;
/** If every row has a date before this year, they are birthdays or the like: as last days they would bar everyone. */
const LONG_AGO = 2015;
const MAX_JUDGED_LENGTH = 60;

/** `cells` has one for each row. Returns undefined if they do not tell one holder's rights from another's. */
export function kindOfValues(cells: string[]): "flags" | "dates" | undefined {
  const all = cells.map((it) => plain(it.slice(0, MAX_JUDGED_LENGTH)).toLowerCase().replace(/^'/, ""));
  const distinct = [...new Set(all)];
  if (distinct.length < 2) return undefined;
  const values = distinct.filter((it) => it !== "" && !PLACEHOLDER.test(it));
  if (areDates(values)) return all.every(isLongAgo) ? undefined : "dates";
  return areFlags(values, all) ? "flags" : undefined;
}

export function isFlag(cell: string): boolean {
  return MARK.test(plain(cell)) || isStateWord(cell);
}

export function isDateLike(cell: string): boolean {
  return areDates([plain(cell.slice(0, MAX_JUDGED_LENGTH)).toLowerCase()]);
}

function areDates(values: string[]): boolean {
  const dates = values.filter((it) => it !== "0");
  if (dates.length === 0) return false;
  if (DATES_AS_NUMBERS.some((form) => dates.every((it) => form.test(it)))) return true;
  // Digits of other scripts count as digits.
  return 2 * dates.filter((it) => DATE.test(it.replace(/[^\P{Nd}0-9]/gu, "1"))).length >= dates.length;
}

function isLongAgo(cell: string): boolean {
  return Number(/(?<!\d)(19|20)\d\d(?!\d)/.exec(cell)?.[0]) < LONG_AGO;
}

function areFlags(values: string[], all: string[]): boolean {
  if (values.length === 0) return false;
  // 1, 2, 3 are a count, and A, B, C a class.
  const words = values.filter((it) => !/^[\d.]+$/.test(it));
  if (values.length <= 2 && values.every(isFlag)) return true;
  const telling = words.filter((it) => isStateWord(it) || STANDING.has(fold(it)));
  if (telling.length > 0 && 3 * telling.length >= words.length) return true;
  // In a language that is not known: one word against empty cells, or two words that repeat.
  if (values.length > 2 || !values.every((it) => WORDS.test(it))) return false;
  if (values.length === 1) return !values[0].includes(" ") || all.filter(Boolean).length > 1;
  return all.filter(Boolean).length > values.length;
}
