/** Reading a card at a unit, which also writes the pass or purse that the card needs there. */

import { z } from "zod";
import { formatUid } from "../../src/mifare/uid.js";
import { ID } from "../http/fields.js";
import { route } from "../http/route.js";
import { unitsService } from "../units/units.js";
import { MEMBER_STAFF, NAMED } from "./fields.js";

const BY_UNIT = z.object({ unit: ID });

/** Marks the records of one wait, so that two desks cannot take each other's card. */
const callerFor = (wait: number): string => `hub tap ${wait}`;

export const tapRoutes = {
  "GET /api/readers": route({
    summary: "List the units at which a card can be tapped",
    roles: MEMBER_STAFF,
    reply: z.object({
      units: z.array(NAMED.extend({ kind: z.enum(["door", "till"]), online: z.boolean() })),
    }),
    handle({ hub }) {
      const units = hub.service(unitsService);
      return {
        units: units.all().map(({ id, name, kind }) => ({ id, name, kind, online: units.isOnline(id) })),
      };
    },
  }),

  "POST /api/readers/:unit/wait": route({
    summary: "Have a unit issue the next card that is tapped, within 30 seconds",
    roles: MEMBER_STAFF,
    params: BY_UNIT,
    body: z.object({ listed: z.boolean().default(false).describe("Also takes a card that the unit lists") }),
    reply: z.object({ wait: z.number() }),
    async handle({ hub, params, body }) {
      const wait = hub.db.value<number>("SELECT coalesce(max(id), 0) FROM records")!;
      // The unit lists the card by itself. As revoked, it opens nothing until the hub's list says otherwise.
      const details = body.listed ? {} : { enabled: false };
      await hub.service(unitsService).request(params.unit, "enrolNext", details, callerFor(wait));
      return { wait };
    },
    audit: ({ hub, params }) => `Had ${hub.service(unitsService).get(params.unit).name} wait for a card`,
  }),

  "GET /api/readers/:unit/wait": route({
    summary: "See what has been tapped since a unit began to wait",
    roles: MEMBER_STAFF,
    params: BY_UNIT,
    query: z.object({ wait: z.coerce.number<number>().int().nonnegative() }),
    reply: z.object({
      issued: z.string().optional().describe("The card that was issued"),
      failure: z.string().optional().describe("Why the last card was not taken"),
      other: z.string().optional().describe("The last card that the unit knew already, and served as usual"),
    }),
    handle({ hub, params, query }) {
      const rows = hub.db.all<{ uid: number | null; json: string }>(
        `SELECT uid, json FROM records NOT INDEXED
         WHERE id > ? AND unit_id = ? AND type IN ('admin', 'access', 'check') ORDER BY id DESC LIMIT 100`,
        query.wait,
        params.unit,
      );
      let seen: { failure?: string; other?: string } = {};
      for (const { uid, json } of rows.reverse()) {
        const { type, action, by, detail, reason } = JSON.parse(json);
        if (type !== "admin")
          seen =
            uid === null || reason === "lockdown" || reason === "unsupported-card"
              ? { failure: reason }
              : { other: formatUid(uid) };
        else if (by !== callerFor(query.wait)) continue;
        else if (action === "issue-failed") seen = { failure: detail };
        else if (action === "card-listed" && uid !== null) return { issued: formatUid(uid) };
      }
      return seen;
    },
  }),

  "DELETE /api/readers/:unit/wait": route({
    summary: "End a unit's wait for a card",
    roles: MEMBER_STAFF,
    params: BY_UNIT,
    query: z.object({ wait: z.coerce.number<number>().int().nonnegative() }),
    async handle({ hub, params, query }) {
      await hub.service(unitsService).request(params.unit, "cancelEnrol", {}, callerFor(query.wait));
    },
    audit: () => undefined,
  }),
};
