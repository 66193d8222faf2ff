/** The user's decisions about columns, each written HEADING=MEANING. */

import { quote } from "../wording.js";
import type { Field } from "./headings.js";
import { pastable } from "./options.js";
import { CardListError } from "./report.js";
import { fold } from "./words.js";

export type Meaning = Field | "uid" | "doors" | "door" | "ignore";

export interface ColumnChoice {
  /** A heading, or a column's number from 1. */
  column: string;
  meaning: Meaning;
  /** For enabled and disabled: the cells that mean so. Every other cell means the opposite. For door: its name. */
  values?: string[];
}

const MEANINGS = new Map<string, Meaning>([
  ...(
    ["uid", "name", "enabled", "disabled", "schedule", "from", "until", "doors", "door", "ignore"] as const
  ).map((it): [string, Meaning] => [it, it]),
  ["first-name", "givenName"],
  ["last-name", "familyName"],
]);

export function parseChoice(text: string): ColumnChoice {
  const [, column, word, list] = /^(.+)=\s*([a-z-]+)\s*(?::(.*))?$/is.exec(text) ?? [];
  const meaning = MEANINGS.get(word?.toLowerCase());
  const values = list?.split(",").map((it) => it.trim());
  const takesValues =
    meaning === "enabled" || meaning === "disabled" || (meaning === "door" && values?.length === 1);
  if (meaning && (!values || (takesValues && !values.includes(""))))
    return { column: column.trim(), meaning, values };
  throw new CardListError(
    `<column> ${quote(text)} is not understood; write a heading or a column's number, then = and one of ${[...MEANINGS.keys()].join(", ")}, door:NAME, enabled:VALUE or disabled:VALUE`,
  );
}

/** The indexes of the headings that `column` names. An exact match wins, and a heading wins over a number. */
export function columnsNamed(column: string, headings: string[]): number[] {
  const where = (test: (heading: string) => boolean): number[] =>
    headings.flatMap((heading, at) => (test(heading) ? [at] : []));
  const exact = where((it) => it === column);
  if (exact.length > 0) return exact;
  if (/^0*[1-9]\d*$/.test(column)) return Number(column) <= headings.length ? [Number(column) - 1] : [];
  const folded = fold(column);
  return folded ? where((it) => fold(it) === folded) : [];
}

export function placeChoices(choices: ColumnChoice[], headings: string[]): Map<number, ColumnChoice> {
  const placed = new Map<number, ColumnChoice>();
  for (const choice of choices) {
    const refuse = (cause: string): CardListError =>
      new CardListError(`<column> ${quote(choice.column)} ${cause}`);
    const [at, rival] = columnsNamed(choice.column, headings);
    if (at === undefined) {
      const known = headings.slice(0, 20).map((it, index) => (it ? quote(it) : index + 1));
      throw refuse(`names no column; the file has ${known.join(", ")}`);
    }
    if (rival !== undefined)
      throw refuse(`names columns ${at + 1} and ${rival + 1}; give the number instead`);
    if (placed.has(at)) throw refuse("is given twice; keep one");
    placed.set(at, choice);
  }
  return placed;
}

/** The option as a message shows it, ready to paste. A heading that a shell could spoil gives way to the number. */
export function choiceOption(headings: string[], at: number, meaning: string): string {
  const isOwn = headings[at] !== "" && columnsNamed(headings[at], headings).length === 1;
  const byHeading = isOwn ? pastable(`${headings[at]}=${meaning}`) : undefined;
  // Zeros in front tell a column's number from a heading that is a number.
  let number = `${at + 1}`;
  while (headings.includes(number)) number = `0${number}`;
  return `<column> ${byHeading ?? pastable(`${number}=${meaning}`) ?? `${number}=${meaning.replace(/:.*/s, ":VALUE")}`}`;
}
