/** What the hub's other parts want each unit to hold. */

import type { ListedCard } from "../../desk/lists/index.js";
import type { SitePlan } from "../../desk/site/plan.js";
import { formatDate } from "../../src/time/dates.js";
import { formatSpan } from "../../src/time/schedule.js";
import type { Unit } from "./register.js";

/** As a unit's API gives it. */
export interface Calendar {
  schedules: { name: string; spans: { days: string; hours: string }[] }[];
  holidays: string[];
}

export interface Suppliers {
  /** In any order. With `uids`, only those of them that the unit should list. */
  cards?(unit: Unit, uids?: string[]): ListedCard[];
  /** Without a unit, all that the site has. */
  calendar(unit?: Unit): Calendar;
  products?(unit: Unit): { name: string; price: number }[];
}

export type Supply = keyof Suppliers;

export function calendarIn({ schedules, holidays }: SitePlan): Calendar {
  return {
    schedules: schedules.all.map(({ name, spans }) => ({ name, spans: spans.map(formatSpan) })),
    holidays: holidays.map(formatDate),
  };
}
