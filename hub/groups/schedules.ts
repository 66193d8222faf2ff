/** The site's schedules and holidays. Call these inside `Access.change`. */

import { MAX_HOLIDAYS, MAX_SPANS, checkScheduleName } from "../../src/core/schedules.js";
import { parseDate } from "../../src/time/dates.js";
import { Refusal } from "../http/refusal.js";
import type { Hub } from "../hub.js";
import { accessService } from "./access.js";
import { spanFromText, spanText } from "./hours.js";

export function putSchedule(hub: Hub, name: string, spans: string[]): void {
  if (spans.length > MAX_SPANS)
    throw new Refusal(
      409,
      `This schedule has ${spans.length} periods, and a unit holds ${MAX_SPANS} for each.`,
    );
  hub.service(accessService).touchRules();
  hub.db.run(
    "INSERT INTO schedules (name, spans) VALUES (?1, ?2) ON CONFLICT DO UPDATE SET spans = ?2",
    checkScheduleName(name),
    JSON.stringify(spans.map((it) => spanText(spanFromText(it)))),
  );
}

export function hasSchedule(hub: Hub, name: string): boolean {
  return hub.db.get("SELECT 1 FROM schedules WHERE name = ?", name) !== undefined;
}

/** The groups that are granted it, and the doors that stand unlocked by it. */
export function usersOfSchedule(hub: Hub, name: string): { groups: string[]; doors: string[] } {
  const groups = hub.db.all<{ name: string }>(
    "SELECT DISTINCT name FROM groups JOIN grants ON group_id = id WHERE schedule = ? ORDER BY name",
    name,
  );
  const doors = hub.site.units.filter(({ settings }) => settings.unlockSchedule === name);
  return { groups: groups.map((it) => it.name), doors: doors.map((it) => it.name) };
}

export function removeSchedule(hub: Hub, name: string): void {
  if (!hasSchedule(hub, name)) throw new Refusal(404, `There is no schedule ${name}.`);
  const { groups, doors } = usersOfSchedule(hub, name);
  if (groups.length > 0)
    throw new Refusal(
      409,
      `The schedule ${name} is granted to ${groups.join(", ")}. Give those groups other hours first.`,
    );
  if (doors.length > 0 || hub.site.settings.unlockSchedule === name)
    throw new Refusal(
      409,
      `${doors.length > 0 ? `The door ${doors[0]}` : "Each new door"} stands unlocked by ${name}. Change that first.`,
    );
  hub.service(accessService).touchRules();
  hub.db.run("DELETE FROM schedules WHERE name = ?", name);
}

export function putHolidays(hub: Hub, dates: string[]): void {
  const distinct = new Set(dates);
  if (distinct.size > MAX_HOLIDAYS)
    throw new Refusal(409, `A unit holds ${MAX_HOLIDAYS} holidays. Remove some that have passed.`);
  distinct.forEach((date) => parseDate(date));
  hub.service(accessService).touchRules();
  hub.db.run("DELETE FROM holidays");
  for (const date of distinct) hub.db.run("INSERT INTO holidays VALUES (?)", date);
}
