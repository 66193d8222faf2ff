/** A listed card as callers give and get it. */

import { checkBoolean } from "../check.js";
import { REMOVED_SCHEDULE_ID } from "../core/schedules.js";
import { formatUid, parseUid, whyUnsupported } from "../mifare/uid.js";
import {
  CARD_FIELDS,
  type Card,
  type CardDetails,
  type CardJson,
  MAX_NAME_BYTES,
  NEW_CARD,
} from "../model/cards.js";
import type { Handled } from "../model/handled.js";
import { formatDate, parseDate } from "../time/dates.js";
import { encodeUtf8 } from "../utf8.js";
import { type Arguments, checkFields } from "./arguments.js";

/** The fields that `cardToJson` writes and `detailsFromJson` reads. */
type Converted = Handled<CardJson, "uid" | "name" | "enabled" | "schedule" | "from" | "until" | "unbound">;

/** Stands for a schedule that has been removed. */
const REMOVED = "(removed)";

/** Gives the number by which cards refer to a schedule, or throws. */
export interface ScheduleIds {
  named(name: unknown): { id: number };
}

export interface ScheduleNames {
  byId(id: number): { name: string } | undefined;
}

export function cardToJson(card: Card, schedules: ScheduleNames): CardJson {
  const json: CardJson = { uid: formatUid(card.uid), name: card.name, enabled: card.enabled };
  // A schedule that has been removed still keeps its cards out, and must not vanish from an export.
  if (card.schedule) json.schedule = schedules.byId(card.schedule)?.name ?? REMOVED;
  if (card.fromDay !== undefined) json.from = formatDate(card.fromDay);
  if (card.untilDay !== undefined) json.until = formatDate(card.untilDay);
  if (card.unbound) json.unbound = true;
  return json satisfies Converted;
}

export function listableUid(text: unknown): number {
  const uid = parseUid(text);
  const why = whyUnsupported(uid);
  if (why) throw new RangeError(`${formatUid(uid)} cannot be listed: ${why}`);
  return uid;
}

function checkName(name: unknown): string {
  if (typeof name === "string" && name.length <= MAX_NAME_BYTES && encodeUtf8(name).length <= MAX_NAME_BYTES)
    return name;
  throw new RangeError(`a name is text of at most ${MAX_NAME_BYTES} bytes`);
}

/** Holds only what was given. Null takes a limit away. A misspelt limit is an error, or it would be no limit. */
export function detailsFromJson(json: Arguments, schedules: ScheduleIds): Partial<CardDetails> {
  checkFields(json, CARD_FIELDS);
  const { name, enabled, schedule, from, until, unbound } = json;
  const details: Partial<CardDetails> = {};
  const dayOf = (date: unknown): number | undefined =>
    date === null ? undefined : parseDate(date as string);
  if (name !== undefined) details.name = checkName(name);
  if (enabled !== undefined) details.enabled = checkBoolean("enabled", enabled);
  if (unbound !== undefined) details.unbound = checkBoolean("unbound", unbound);
  if (schedule !== undefined)
    details.schedule =
      schedule === null ? 0 : schedule === REMOVED ? REMOVED_SCHEDULE_ID : schedules.named(schedule).id;
  if (from !== undefined) details.fromDay = dayOf(from);
  if (until !== undefined) details.untilDay = dayOf(until);
  if ((details.untilDay ?? Infinity) < (details.fromDay ?? 0))
    throw new RangeError(`until ${until} is before from ${from}`);
  return details;
}

export function cardFromJson(json: Arguments, schedules: ScheduleIds): Card {
  return { ...NEW_CARD, ...detailsFromJson(json, schedules), uid: listableUid(json.uid) };
}
