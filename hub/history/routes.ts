import { z } from "zod";
import { formatUid, parseUid } from "../../src/mifare/uid.js";
import { SECONDS_PER_DAY } from "../../src/time/calendar.js";
import { parseDate } from "../../src/time/dates.js";
import { offsetSeconds, parseZone } from "../../src/time/zone.js";
import { ID } from "../http/fields.js";
import { Refusal } from "../http/refusal.js";
import { route } from "../http/route.js";
import type { Hub } from "../hub.js";
import { MEMBER_STAFF, NAMED, UID } from "../members/fields.js";
import { holderAt } from "../members/holders.js";
import { isOnlyFromFile } from "../records/from-files.js";
import { unitsService } from "../units/units.js";
import { adviceFor } from "./advice.js";
import { type TapRow, findTaps, getTap } from "./taps.js";

const TAP = z.object({
  id: z.number(),
  at: z.number(),
  timed: z.boolean().describe("False if the unit had no clock, so that `at` is when the hub got the record"),
  unit: NAMED.extend({ kind: z.enum(["door", "till"]) }),
  uid: z.string().nullable(),
  member: NAMED.nullable().describe("Who held the card at that time"),
  refused: z.boolean(),
  fromFile: z.boolean().describe("It came in a file, and the unit has not sent it"),
  record: z.record(z.string(), z.unknown()).describe("As in an export"),
});
type Tap = z.infer<typeof TAP>;

function tapJson(hub: Hub, { id, unitId, at, time, uid, json }: TapRow): Tap {
  const record = JSON.parse(json);
  return {
    id,
    at,
    timed: time !== null,
    unit: hub.service(unitsService).get(unitId),
    uid: uid === null ? null : formatUid(uid),
    member: (uid === null ? undefined : holderAt(hub.db, uid, at)) ?? null,
    refused: record.type === "payment" ? record.outcome === "declined" : record.reason !== "ok",
    fromFile: isOnlyFromFile(hub.db, id),
    record,
  };
}

function endOfDay(hub: Hub, date: string): number {
  const zone = parseZone(hub.site.settings.zone);
  const midnight = (parseDate(date) + 1) * SECONDS_PER_DAY;
  return midnight - offsetSeconds(zone, midnight - offsetSeconds(zone, midnight));
}

export const historyRoutes = {
  "GET /api/history": route({
    summary: "List taps, newest first",
    roles: MEMBER_STAFF,
    query: z.object({
      member: ID.optional(),
      card: UID.optional(),
      unit: ID.optional(),
      outcome: z.enum(["admitted", "refused"]).optional(),
      day: z.iso.date().optional().describe("The last day to list"),
      after: ID.optional().describe("`next` of the page before"),
    }),
    reply: z.object({ taps: z.array(TAP), next: z.number().optional() }),
    handle({ hub, query: { card, day, ...query } }) {
      const [uid, until] = [card ? parseUid(card) : undefined, day ? endOfDay(hub, day) : undefined];
      const isTill = hub.db.value("SELECT kind FROM units WHERE id = ?", query.unit) === "till";
      if (isTill && query.outcome === "admitted") return { taps: [] };
      const { taps, next } = findTaps(hub, { ...query, uid, until });
      return { taps: taps.map((row) => tapJson(hub, row)), next };
    },
  }),

  "GET /api/history/:id/advice": route({
    summary: "Say why a tap was refused, and what to do about it",
    roles: MEMBER_STAFF,
    params: z.object({ id: ID }),
    reply: z.object({ why: z.string(), remedy: z.string() }),
    handle({ hub, params }) {
      const row = getTap(hub, params.id);
      const tap = row && tapJson(hub, row);
      if (!row || !tap?.refused) throw new Refusal(404, "There is no such refused tap.");
      return adviceFor(hub, JSON.parse(row.json).reason, tap.unit, row.uid, tap.member?.id);
    },
  }),
};
