/** Refuses what a unit could not hold, and names the cause. */

import { MAX_SITE_SCHEDULES, fitOneUnit } from "../../desk/site/unit-schedules.js";
import { MAX_SCHEDULES, MAX_SPANS } from "../../src/core/schedules.js";
import { Refusal } from "../http/refusal.js";
import { type ListingUnit, type Lists, roomOf } from "./lists.js";
import { type Hours, rightText } from "./rules.js";

function whyCombined(schedules: Hours[]): string {
  const combined = schedules.filter(({ parts }) => parts.length > 1).map(rightText);
  return combined.length > 0
    ? ` Members of several groups need one for each of: ${combined.join("; ")}.`
    : "";
}

export function checkSiteSchedules(schedules: Hours[]): void {
  const long = schedules.find(({ spans }) => spans.length > MAX_SPANS);
  if (long)
    throw new Refusal(
      409,
      `A member would have ${rightText(long)} at one door. Together these have ${long.spans.length} periods, and a door holds ${MAX_SPANS} for a card. Make one of them simpler, or take the member out of one group.`,
    );
  if (schedules.length > MAX_SITE_SCHEDULES)
    throw new Refusal(
      409,
      `This needs ${schedules.length} schedules, with those for members of several groups, and a site has ${MAX_SITE_SCHEDULES}. Delete a schedule, or let groups share one.`,
    );
}

export function checkSchedulesFit(unit: ListingUnit, lists: Lists): void {
  if (lists.fitEverywhere) return;
  const schedules = lists.schedulesAt(unit);
  const [where, why] = [`The ${unit.kind} ${unit.name}`, whyCombined(schedules)];
  if (schedules.length > MAX_SCHEDULES)
    throw new Refusal(
      409,
      `${where} would need ${schedules.length} schedules, and holds ${MAX_SCHEDULES}.${why} Let its groups share one.`,
    );
  if (!fitOneUnit(schedules))
    throw new Refusal(
      409,
      `${where} would need ${schedules.flatMap(({ spans }) => spans).length} periods in all, which is more than a unit holds.${why} Make some schedules simpler.`,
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
