/** A site may have more schedules than a unit holds. Each unit then gets only those that it needs. */

import { MAX_SCHEDULES, Schedule, Schedules } from "../../src/core/schedules.js";
import { MAX_DOCUMENT_BYTES } from "../../src/store/documents.js";
import type { Span } from "../../src/time/schedule.js";

export const MAX_SITE_SCHEDULES = 200;
/** A unit's numbers for its schedules grow to three digits. */
const WIDEST_ID = 100;

export interface NamedHours {
  name: string;
  spans: readonly Span[];
}

export function fitOneUnit(schedules: readonly NamedHours[]): boolean {
  if (schedules.length > MAX_SCHEDULES) return false;
  const stored = schedules.map(({ name, spans }) => new Schedule(WIDEST_ID, name, spans));
  return Buffer.byteLength(JSON.stringify(new Schedules(stored, WIDEST_ID))) <= MAX_DOCUMENT_BYTES;
}

/** Throws a RangeError if the unit needs more than it holds. */
export function schedulesForUnit(site: Schedules, needed: Iterable<string | undefined>): Schedules {
  if (fitOneUnit(site.all)) return site;
  const names = new Set(needed);
  return site.all
    .filter(({ name }) => names.has(name))
    .reduce((own, { name, spans }) => own.with(name, spans), new Schedules());
}
