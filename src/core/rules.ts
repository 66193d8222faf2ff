import type { Card } from "../model/cards.js";
import type { Handled } from "../model/handled.js";
import type { Reason } from "../model/records.js";
import { isWithin } from "../time/schedule.js";
import { localTime } from "../time/zone.js";
import type { Configuration } from "./configuration.js";

/**
 * `uid`, `name` and `unbound` never refuse a card. A new field must be listed here, and judged below if it
 * can.
 */
type Judged = Handled<Card, "uid" | "name" | "unbound" | "enabled" | "schedule" | "fromDay" | "untilDay">;

/**
 * Whether a listed card is valid at this time: "ok", or the reason why not. If that cannot be known, it is
 * refused.
 */
export function judgeCard(card: Card, configuration: Configuration, unixSeconds: number | undefined): Reason {
  const { enabled, schedule, fromDay, untilDay } = card satisfies Judged;
  if (!enabled) return "disabled";
  if (schedule === 0 && fromDay === undefined && untilDay === undefined) return "ok";
  if (configuration.calendarLost) return "storage";
  const spans = schedule === 0 ? undefined : configuration.schedules.byId(schedule)?.spans;
  if (schedule !== 0 && !spans?.length) return "schedule";
  if (unixSeconds === undefined) return configuration.settings.withoutClock === "allow" ? "ok" : "no-clock";
  const local = localTime(configuration.zone, unixSeconds);
  if (fromDay !== undefined && local.day < fromDay) return "not-yet-valid";
  if (untilDay !== undefined && local.day > untilDay) return "expired";
  return !spans || isWithin(spans, configuration.holidays, local) ? "ok" : "schedule";
}
