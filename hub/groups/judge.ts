/** Compares one member's doors and hours before and after a change. */

import { MINUTES_PER_DAY, daysSinceMonday } from "../../src/time/calendar.js";
import { parseDate } from "../../src/time/dates.js";
import { HOLIDAY_BIT } from "../../src/time/span.js";
import { DAY_KINDS, covers, minutesOf, spanText } from "./hours.js";
import { TILLS, placeText } from "./places.js";
import { type Right, type Rules, rightText } from "./rules.js";
import { entryIn } from "./maps.js";

/** Those that let somebody in come first, as they matter most. */
export const CHANGES = ["gains", "more", "other", "less", "loses"] as const;
type Change = (typeof CHANGES)[number];

/** What a member's cards go by. A member who is suspended, or has no working card, has none. */
export interface Standing {
  id: number;
  name: string;
  groupIds: string;
  from: string | null;
  until: string | null;
}

export interface Comparison {
  before: Rules;
  after: Rules;
  /** The earlier standing of each member who was changed. */
  touched: Map<number, Standing | undefined>;
  rulesChanged: boolean;
  doors: { name: string; unlockSchedule: string }[];
  hasTills: boolean;
  today: string;
}

interface Difference {
  change: Change;
  places: string[];
  before: string | null;
  after: string | null;
}

type Found = { key: string; line: Difference };

/** One side of a comparison, at one place. */
interface Access {
  right: Right;
  minutes: bigint[];
  from: string;
  until: string;
}

const FOR_EVER = "9999-12-31";
const ALL_DAY = { days: 0x7f | HOLIDAY_BIT, start: 0, end: MINUTES_PER_DAY };

export class Judge {
  readonly #comparison: Comparison;
  /** The days to come that become holidays, or cease to be. */
  readonly #movedDays: string[];
  /** The holidays to come that stay. */
  readonly #keptDays: string[];
  readonly #found = new Map<string, Found[]>();
  readonly #minutes = new Map<Right, bigint[]>();

  constructor(comparison: Comparison) {
    const { before, after, today } = (this.#comparison = comparison);
    this.#keptDays = before.holidays.filter((date) => date >= today && after.holidays.includes(date));
    this.#movedDays = [...before.holidays, ...after.holidays].filter(
      (date) => date >= today && before.holidays.includes(date) !== after.holidays.includes(date),
    );
  }

  /** Members with the same groups and dates share the answer. */
  compare(before: Standing | undefined, after: Standing | undefined): Found[] {
    const key = [before, after].map((it) => it && `${it.groupIds} ${it.from} ${it.until}`).join("|");
    return entryIn(this.#found, key, () => this.#compare(before, after));
  }

  unlockNotes(): string[] {
    const { doors, before, after } = this.#comparison;
    return doors.flatMap(({ name, unlockSchedule }) => {
      const [old, now] = [before, after].map((rules) => rules.schedules.get(unlockSchedule));
      if (!old || !now) return [];
      const [was, is] = [this.#minutesUnder(before, old), this.#minutesUnder(after, now)];
      if (covers(was, is) && covers(is, was)) return [];
      const how = covers(was, is) ? "less" : covers(is, was) ? "longer" : "at other times";
      return [
        `The door ${name} stands unlocked by the schedule ${unlockSchedule}, so it will be open to everybody ${how}.`,
      ];
    });
  }

  #compare(before: Standing | undefined, after: Standing | undefined): Found[] {
    const { doors, hasTills } = this.#comparison;
    const lines = new Map<string, Difference>();
    for (const place of [...doors.map(({ name }) => name), ...(hasTills ? [TILLS] : [])]) {
      const old = this.#access(this.#comparison.before, before, place);
      const now = this.#access(this.#comparison.after, after, place);
      const change = this.#change(old, now);
      if (!change) continue;
      const [was, is] = this.#texts(old, now);
      const key = JSON.stringify([change, was, is]);
      entryIn(lines, key, (): Difference => ({ change, places: [], before: was, after: is })).places.push(
        placeText(place),
      );
    }
    return Array.from(lines.values(), (line) => ({ key: JSON.stringify(line), line }));
  }

  #access(rules: Rules, standing: Standing | undefined, place: string): Access | undefined {
    const { today } = this.#comparison;
    if (!standing || (standing.until ?? today) < today) return undefined;
    const right = place === TILLS ? rules.atTills(standing.groupIds) : rules.atDoor(standing.groupIds, place);
    const from = standing.from && standing.from > today ? standing.from : "";
    return (
      right && { right, minutes: this.#minutesUnder(rules, right), from, until: standing.until ?? FOR_EVER }
    );
  }

  /** Each moved day counts as one more kind of day. */
  #minutesUnder(rules: Rules, right: Right): bigint[] {
    return entryIn(this.#minutes, right, () => {
      const week = minutesOf(right === "always" ? [ALL_DAY] : right.spans);
      const kindOf = (date: string): number =>
        rules.holidays.includes(date) ? DAY_KINDS - 1 : daysSinceMonday(parseDate(date));
      return [...week, ...this.#movedDays.map((date) => week[kindOf(date)])];
    });
  }

  /** A schedule that keeps its name is spelt out, or else the two sides would read the same. */
  #texts(old: Access | undefined, now: Access | undefined): (string | null)[] {
    const detailed = old && now && rightText(old.right) === rightText(now.right);
    const differs = (day: number): boolean => !!detailed && old.minutes[day] !== now.minutes[day];
    const isEdited = Array.from({ length: DAY_KINDS }).some((_, day) => differs(day));
    const days = isEdited ? [] : this.#movedDays.filter((_, at) => differs(DAY_KINDS + at));
    const text = (access: Access | undefined, rules: Rules): string | null => {
      if (!access) return null;
      const { right, from, until } = access;
      const spans =
        isEdited && right !== "always" ? ` (${right.spans.map(spanText).join(", ") || "never"})` : "";
      return [
        rightText(right) + spans,
        ...days.map((date) => `${date} as ${rules.holidays.includes(date) ? "a holiday" : "a usual day"}`),
        ...(from ? [`from ${from}`] : []),
        ...(until === FOR_EVER ? [] : [`until ${until}`]),
      ].join(", ");
    };
    return [text(old, this.#comparison.before), text(now, this.#comparison.after)];
  }

  #change(old: Access | undefined, now: Access | undefined): Change | undefined {
    if (!old || !now) return old ? "loses" : now && "gains";
    if (this.#includes(old, now)) return this.#includes(now, old) ? undefined : "less";
    return this.#includes(now, old) ? "more" : "other";
  }

  /** Holidays count only if they fall within the card's dates. */
  #includes(wide: Access, narrow: Access): boolean {
    if (wide.from > narrow.from || wide.until < narrow.until) return false;
    const isAhead = (date: string): boolean => date >= narrow.from && date <= narrow.until;
    const counts = (day: number): boolean =>
      day < DAY_KINDS
        ? day < DAY_KINDS - 1 || this.#keptDays.some(isAhead)
        : isAhead(this.#movedDays[day - DAY_KINDS]);
    const minutes = narrow.minutes.map((bits, day) => (counts(day) ? bits : 0n));
    return wide.right === "always" || covers(wide.minutes, minutes);
  }
}
