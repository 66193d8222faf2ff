/** Comparing and uniting the hours of schedules. */

import { MINUTES_PER_DAY } from "../../src/time/calendar.js";
import { type Span, formatSpan, parseSpan } from "../../src/time/span.js";

/** Monday to Sunday, then holidays, as in `Span.days`. */
export const DAY_KINDS = 8;

/** As in site.json: "Mon-Fri 08:00-18:00". */
export function spanText(span: Span): string {
  const { days, hours } = formatSpan(span);
  return `${days} ${hours}`;
}

export function spanFromText(text: string): Span {
  const words = text.trim().split(/\s+/);
  if (words.length !== 2) throw new RangeError('write each span as in "Mon-Fri 08:00-18:00"');
  return parseSpan(words[0], words[1]);
}

const endOf = ({ start, end }: Span): number => (end > start ? end : end + MINUTES_PER_DAY);
const startsOn = ({ days }: Span, day: number): boolean => (days & (1 << day)) !== 0;

/**
 * For each kind of day, a bit for each minute of the spans that start on it. A night stays with its first
 * day, as the next one may be a holiday.
 */
export function minutesOf(spans: readonly Span[]): bigint[] {
  return Array.from({ length: DAY_KINDS }, (_, day) =>
    spans
      .filter((span) => startsOn(span, day))
      .reduce((bits, span) => bits | ((1n << BigInt(endOf(span))) - (1n << BigInt(span.start))), 0n),
  );
}

export function covers(wide: readonly bigint[], narrow: readonly bigint[]): boolean {
  return narrow.every((bits, day) => (bits & ~wide[day]) === 0n);
}

/** Spans that match exactly when one of `spans` does, and are no more in number. */
export function unite(spans: readonly Span[]): Span[] {
  const united = new Map<string, Span>();
  for (let day = 0; day < DAY_KINDS; day++) {
    const runs: { start: number; end: number }[] = [];
    for (const span of spans.filter((it) => startsOn(it, day)).sort((a, b) => a.start - b.start)) {
      const last = runs.at(-1);
      const end = Math.max(last?.end ?? 0, endOf(span));
      // A span that passes midnight must be shorter than a day.
      const isSpan = last && (end <= MINUTES_PER_DAY || end - last.start < MINUTES_PER_DAY);
      if (isSpan && span.start <= last.end) last.end = end;
      else runs.push({ start: span.start, end: endOf(span) });
    }
    for (const { start, end } of runs) {
      const days = (united.get(`${start}-${end}`)?.days ?? 0) | (1 << day);
      united.set(`${start}-${end}`, {
        days,
        start,
        end: end > MINUTES_PER_DAY ? end - MINUTES_PER_DAY : end,
      });
    }
  }
  return united.size <= spans.length ? [...united.values()] : [...spans];
}
