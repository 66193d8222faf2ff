/** How each unit is doing, as the console shows it. */

import { z } from "zod";
import { firstFew } from "../../desk/wording.js";
import { reviewService } from "../backup/review.js";
import { foreignPaymentsService } from "../books/foreign-payments.js";
import { movedCardsService } from "../books/moved-cards.js";
import type { Hub } from "../hub.js";
import type { Contact } from "./contact.js";
import { rolloutService } from "./rollout.js";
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
    .describe(
      "Whether it has a key of its own. Without one it takes only cards, hours, settings and door commands",
    ),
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

/** What an admin must do for a board that has no key of its own, and whose API the hub cannot use. */
function oldBoardProblem(hub: Hub, contact: Contact): string | undefined {
  const { old, signs, state } = contact;
  if (signs || !state || !old.isOutOfReach) return undefined;
  const remedy = "Choose Connect its board, and give its present address";
  if (hub.service(reviewService).isPending) {
    const uids = hub.service(unitsService).feed.unheardRevocations(contact);
    const unheard = uids.filter((uid) => !old.revoked.has(uid));
    if (unheard.length === 0) return undefined;
    return `it still takes the revoked cards ${firstFew(unheard)}. ${remedy}, or finish the check of the restored hub`;
  }
  const unsafe = old.unsafeSchedules;
  if (unsafe.length > 0)
    return `the hub cannot send it new hours, so members with the hours ${firstFew(unsafe)} are refused here and at other boards of release 0.1. ${remedy}`;
  const hasHours = hub.service(unitsService).suppliers.calendar(contact.unit).schedules.length > 0;
  return hasHours ? `the hub cannot send it hours. ${remedy}` : undefined;
}

function problemsOf(hub: Hub, contact: Contact): string[] {
  const { state, signs, link, upkeep, unit, online } = contact;
  const doubt = hub.service(foreignPaymentsService).about(unit);
  const listError = signs ? link.cards.error : state?.list?.error;
  const problems = [
    oldBoardProblem(hub, contact),
    doubt &&
      `it has sent payments in the name of till number ${doubt.till}, so the books leave its records out. If this board was once that till, choose Count its payments. If not, it may be stolen`,
    ...upkeep.problems,
    listError && `it refused a part of its card list: ${listError}`,
    online && state?.reader === "noisy" && "the cable to its reader is noisy",
    state && state.mode !== unit.kind && `it is set up as a ${state.mode}; connect it again`,
    online && !signs && !state?.list && "it takes no card list from the hub; connect it again",
  ];
  return problems.filter((it) => typeof it === "string");
}

export function healthOf(hub: Hub, units: Unit[]): UnitHealth[] {
  const { switchboard, feed, lockdowns } = hub.service(unitsService);
  const due = lockdowns.due();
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
      lockdownDue: due.get(id),
      alarms: state?.alarms ?? [],
      problems: contact ? problemsOf(hub, contact) : [],
      hasAllCards: contact !== undefined && feed.hasHeard(contact),
      barred: barred.get(id) ?? 0,
    };
  });
}

/** What somebody must see to, and is not one unit's health. */
export function siteFaults(hub: Hub): string[] {
  const { broker, intake } = hub.service(unitsService).switchboard;
  const faults = [
    broker.fault && `The hub cannot reach the broker: ${broker.fault}. Doors and tills go on working.`,
    intake.fault &&
      `The hub cannot store records (${intake.fault}). Check its disk; the units keep them meanwhile.`,
    hub.service(rolloutService).progress?.fault,
    ...hub.service(movedCardsService).faults,
  ];
  return faults.filter((it) => typeof it === "string");
}
