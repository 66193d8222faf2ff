/** How each unit is doing, as the console shows it. */

import { z } from "zod";
import type { Hub } from "../hub.js";
import type { Contact } from "./contact.js";
import { doorsService } from "./doors.js";
import { type Unit, unitsService } from "./units.js";

export const UNIT_HEALTH = z.object({
  id: z.number(),
  name: z.string(),
  kind: z.enum(["door", "till"]),
  status: z.enum(["active", "shut-out", "removed"]),
  online: z.boolean(),
  lastContact: z.number().nullable().describe("Seconds since 1970; null if this board has never connected"),
  firmware: z.string().optional(),
  signs: z
    .boolean()
    .describe("Whether it has a key of its own. Without one it takes only cards and door commands"),
  locked: z.boolean().optional(),
  open: z.boolean().optional(),
  lockdown: z.boolean(),
  lockdownDue: z.boolean().optional().describe("A lockdown, or the end of one, that it has yet to hear of"),
  alarms: z.array(z.string()),
  problems: z.array(z.string()),
  hasAllCards: z.boolean(),
  barred: z.number().describe("How many cards were revoked at the unit itself"),
});

export type UnitHealth = z.infer<typeof UNIT_HEALTH>;

function problemsOf({ state, signs, link, upkeep, unit, online }: Contact): string[] {
  const listError = signs ? link.cards.error : state?.list?.error;
  const problems = [
    ...upkeep.problems,
    listError && `it refused a part of its card list: ${listError}`,
    online && state?.reader === "noisy" && "the cable to its reader is noisy",
    state && state.mode !== unit.kind && `it is set up as a ${state.mode}; connect it again`,
    online && !signs && !state?.list && "it takes no card list from the hub; connect it again",
  ];
  return problems.filter((it) => typeof it === "string");
}

export function healthOf(hub: Hub, units: Unit[]): UnitHealth[] {
  const { switchboard, feed } = hub.service(unitsService);
  const lockdowns = hub.service(doorsService).waiting();
  const bars = hub.db.all<{ id: number; count: number }>(
    "SELECT unit_id AS id, count(*) AS count FROM bars GROUP BY 1",
  );
  const barred = new Map(bars.map(({ id, count }) => [id, count]));
  return units.map((unit) => {
    const { id, name, kind, status } = unit;
    const contact = switchboard.contactOf(unit);
    const { online = false, lastContact = null, signs = false, state } = contact ?? {};
    return {
      ...{ id, name, kind, status, online, lastContact, signs },
      firmware: state?.firmware?.version,
      ...(online && kind === "door" && { locked: state?.locked, open: state?.open }),
      lockdown: state?.lockdown ?? false,
      lockdownDue: lockdowns.get(id),
      alarms: state?.alarms ?? [],
      problems: contact ? problemsOf(contact) : [],
      hasAllCards: contact !== undefined && feed.hasHeard(contact),
      barred: barred.get(id) ?? 0,
    };
  });
}

/** What stands between the hub and all of its units. */
export function siteFaults(hub: Hub): string[] {
  const { broker, intake } = hub.service(unitsService).switchboard;
  const faults = [
    broker.fault && `The hub cannot reach the broker: ${broker.fault}. Doors and tills go on working.`,
    intake.fault &&
      `The hub cannot store records (${intake.fault}). Check its disk; the units keep them meanwhile.`,
  ];
  return faults.filter((it) => typeof it === "string");
}
