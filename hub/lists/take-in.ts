/** From the site's own files to the hub's members, groups and schedules. Call these inside `Access.change`. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { isSameCard } from "../../desk/lists/card.js";
import { isByDoor } from "../../desk/lists/index.js";
import { LIST_FILE, calendarOf, readSiteList } from "../../desk/site/list-file.js";
import { type SitePlan, doorsOf } from "../../desk/site/plan.js";
import { parseUid } from "../../src/mifare/uid.js";
import { formatDate } from "../../src/time/dates.js";
import { accessService } from "../groups/access.js";
import { spanText } from "../groups/hours.js";
import { putHolidays, putSchedule, removeSchedule } from "../groups/schedules.js";
import type { Hub } from "../hub.js";
import { type ImportCounts, importSheet } from "./import.js";
import { holdersOfCards } from "./sheet.js";
import { siteCards } from "./site-cards.js";

/** As in site.json. */
export interface Calendar {
  schedules: Record<string, string[]>;
  holidays: string[];
}

export function calendarOfSite({ schedules, holidays }: SitePlan): Calendar {
  return {
    schedules: Object.fromEntries(schedules.all.map(({ name, spans }) => [name, spans.map(spanText)])),
    holidays: holidays.map(formatDate),
  };
}

/** `between` runs once the new schedules are there, and before those that have gone are removed. */
export function takeInCalendar<T>(hub: Hub, between: () => T): T {
  const held = hub.service(accessService).lists.schedules;
  const { schedules, holidays } = calendarOfSite(hub.site);
  const combined = held.filter(({ parts }) => parts.length > 1).map(({ name }) => name);
  for (const [name, spans] of Object.entries(schedules))
    if (!combined.includes(name)) putSchedule(hub, name, spans);
  putHolidays(hub, holidays);
  const result = between();
  for (const { name } of held)
    if (!combined.includes(name) && !Object.hasOwn(schedules, name)) removeSchedule(hub, name);
  return result;
}

/** Takes only the rows that differ from the hub's own, so the other members stay in their groups. */
export function takeInList(hub: Hub, onWarning: (text: string) => void): ImportCounts {
  const { site, folder } = hub;
  const doors = doorsOf(site);
  const { lists } = hub.service(accessService);
  const given = existsSync(join(folder, LIST_FILE))
    ? readSiteList(folder, { ...calendarOf(site), doors, onWarning })
    : [];
  const own = new Map([...siteCards(lists, doors)].flat().map((card) => [card.uid, card]));
  const changed = given.filter((card) => {
    const held = own.get(card.uid);
    return !held || !isSameCard(held, card);
  });
  const has = new Set(["name", "from", "until", "schedule", ...(isByDoor(given) ? ["doors"] : [])]);
  const only = new Set(given.map(({ uid }) => parseUid(uid)));
  return importSheet(hub, { holders: holdersOfCards(changed), has, warnings: [] }, { only });
}
