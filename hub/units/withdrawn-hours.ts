/** Where a board's hours would let somebody in, and the hub's would not. */

import { spansFromJson } from "../../src/operations/setup-operations.js";
import { daysSinceMonday } from "../../src/time/calendar.js";
import { formatDate, parseDate } from "../../src/time/dates.js";
import { isWithin } from "../../src/time/schedule.js";
import type { Span } from "../../src/time/span.js";
import type { LocalTime } from "../../src/time/zone.js";
import { DAY_KINDS, covers, minutesOf } from "../groups/hours.js";
import type { Calendar } from "./supplies.js";

/** From yesterday, whose night may still run, to a week ahead, as the hub may be off when a holiday comes. */
const DAYS = Array.from({ length: 9 }, (_, index) => index - 1);

function spansIn({ schedules }: Calendar, name: string): Span[] | undefined {
  const schedule = schedules.find((it) => it.name === name);
  return schedule && spansFromJson(schedule.spans);
}

function minutesAround(calendar: Calendar, spans: Span[], today: number): bigint[] {
  const minutes = minutesOf(spans);
  const isHoliday = (day: number): boolean => calendar.holidays.includes(formatDate(day));
  return DAYS.map((it) => minutes[isHoliday(today + it) ? DAY_KINDS - 1 : daysSinceMonday(today + it)]);
}

/** The wanted schedules that no card may name at this board: it has wider hours for them, or would refuse its list. */
export function unsafeSchedules(held: Calendar, wanted: Calendar, today: number): string[] {
  const isSafe = ({ name, spans }: Calendar["schedules"][number]): boolean => {
    const own = spansIn(held, name);
    if (!own) return false;
    return covers(minutesAround(wanted, spansFromJson(spans), today), minutesAround(held, own, today));
  };
  return wanted.schedules.filter((it) => !isSafe(it)).map(({ name }) => name);
}

export function isOpenBy(calendar: Calendar, name: string, now: LocalTime): boolean {
  return isWithin(
    spansIn(calendar, name) ?? [],
    calendar.holidays.map((it) => parseDate(it)),
    now,
  );
}
