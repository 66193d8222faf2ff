/** Refuses what a unit could not hold, and names the cause. */

import { MAX_SCHEDULES, MAX_SPANS, Schedule } from "../../src/core/schedules.js";
import { MAX_DOCUMENT_BYTES } from "../../src/store/documents.js";
import { Refusal } from "../http/refusal.js";
import { type ListingUnit, type Lists, roomOf } from "./lists.js";
import { type Hours, rightText } from "./rules.js";

/** A unit's numbers for its schedules grow to three digits. */
const WIDEST_ID = 100;

export function checkSchedulesFit(schedules: Hours[]): void {
  const combined = schedules.filter(({ parts }) => parts.length > 1);
  const long = combined.find(({ spans }) => spans.length > MAX_SPANS);
  if (long)
    throw new Refusal(
      409,
      `A member would have ${rightText(long)} at one door. Together these have ${long.spans.length} periods, and a door holds ${MAX_SPANS} for a card. Make one of them simpler, or take the member out of one group.`,
    );
  const why =
    combined.length > 0
      ? ` Members of several groups need one for each of: ${combined.map(rightText).join("; ")}.`
      : "";
  if (schedules.length > MAX_SCHEDULES)
    throw new Refusal(
      409,
      `This needs ${schedules.length} schedules, and a unit holds ${MAX_SCHEDULES}.${why} Delete a schedule, or let groups share one.`,
    );
  const stored = {
    nextId: WIDEST_ID,
    schedules: schedules.map(({ name, spans }) => new Schedule(WIDEST_ID, name, spans)),
  };
  if (Buffer.byteLength(JSON.stringify(stored)) > MAX_DOCUMENT_BYTES)
    throw new Refusal(
      409,
      `The schedules would have ${schedules.flatMap(({ spans }) => spans).length} periods in all, which is more than a unit holds.${why} Make some simpler, or delete one.`,
    );
}

/** A unit that was too full `before` may stay so, or nothing could be put right step by step. */
export function checkCardsFit(unit: ListingUnit, lists: Lists, before?: Lists): void {
  const [load, room] = [lists.loadOf(unit), roomOf(unit.flashSize)];
  const exceeds = (what: "cards" | "nameBytes"): boolean =>
    load[what] > room[what] && load[what] > (before?.loadOf(unit)[what] ?? 0);
  const which = unit.kind === "door" ? "cards" : "cards that are barred or have dates or hours";
  const fewer =
    unit.kind === "door" ? "Give this door to fewer members" : "Give fewer members dates or hours";
  const remedy = `${fewer}${unit.flashSize === "16mb" ? "" : ", or replace it with a 16 MB board"}.`;
  const number = (value: number): string => value.toLocaleString("en");
  if (exceeds("cards"))
    throw new Refusal(
      409,
      `The ${unit.kind} ${unit.name} would have to list ${number(load.cards)} ${which}, and holds ${number(room.cards)}. ${remedy}`,
    );
  if (exceeds("nameBytes"))
    throw new Refusal(
      409,
      `The names of the ${number(load.cards)} cards at the ${unit.kind} ${unit.name} would take ${number(load.nameBytes)} bytes, and it has room for ${number(room.nameBytes)}. Shorten the names. ${remedy}`,
    );
}
