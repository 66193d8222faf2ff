/** A schedule as the grid edits it: whole hours as cells, and every other span kept as it is. */

import { type Span, formatSpan, parseSpan } from "../../src/time/span.js";
import type { SpanText } from "./types.js";

export const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun", "Hol"];
export const HOURS = 24;
const HOLIDAY = 7;

const startsOn = ({ days }: Span, day: number): boolean => (days & (1 << day)) !== 0;
const isDrawable = ({ start, end }: Span): boolean => start < end && start % 60 === 0 && end % 60 === 0;

export class Week {
  /** By day, then hour. */
  readonly cells: boolean[][] = DAYS.map(() => Array(HOURS).fill(false));
  /** Spans that are not whole hours, or that pass midnight. A night belongs to the day on which it starts. */
  readonly exact: Span[] = [];

  constructor(spans: SpanText[]) {
    for (const span of spans) this.add(span);
  }

  add({ days, hours }: SpanText): void {
    const span = parseSpan(days, hours);
    if (!isDrawable(span)) return void this.exact.push(span);
    this.cells.forEach(
      (cells, day) => startsOn(span, day) && cells.fill(true, span.start / 60, span.end / 60),
    );
  }

  /** Whether an exact span reaches into this cell. */
  touches(day: number, hour: number): boolean {
    const [from, to] = [hour * 60, hour * 60 + 60];
    return this.exact.some((span) => {
      const overnight = span.end < span.start;
      if (startsOn(span, day) && span.start < to && (overnight || span.end > from)) return true;
      return overnight && day !== HOLIDAY && startsOn(span, (day + 6) % 7) && span.end > from;
    });
  }

  /** Days with the same hours share a span, since a unit stores only a few. */
  get drawn(): SpanText[] {
    const spans: Span[] = [];
    this.cells.forEach((cells, day) => {
      for (let hour = 0; hour < HOURS; hour++) {
        if (!cells[hour]) continue;
        const start = hour * 60;
        while (cells[hour]) hour++;
        const same = spans.find((span) => span.start === start && span.end === hour * 60);
        if (same) same.days |= 1 << day;
        else spans.push({ days: 1 << day, start, end: hour * 60 });
      }
    });
    return spans.map(formatSpan);
  }

  get spans(): SpanText[] {
    return [...this.drawn, ...this.exact.map(formatSpan)];
  }
}
