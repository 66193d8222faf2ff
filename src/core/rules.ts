import type { Card } from "../store/index.js";
import type { Reason } from "../model/records.js";
import { isWithin } from "../time/schedule.js";
import { localTime } from "../time/zone.js";
import type { Configuration } from "./configuration.js";

/** What the list says of a listed card at this time. Every doubt is a refusal. */
export function judgeCard(card: Card, configuration: Configuration, unixSeconds: number | undefined): Reason {
  const { enabled, schedule, fromDay, untilDay } = card;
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
