/** Reading a card at a unit, which also writes the pass or purse that the card needs there. */

import { z } from "zod";
import { credentialFor } from "../../src/core/enrolment.js";
import { formatUid } from "../../src/mifare/uid.js";
import { demoService } from "../demo/service.js";
import { ID } from "../http/fields.js";
import { route } from "../http/route.js";
import { unitsService } from "../units/units.js";
import { MEMBER_STAFF, NAMED, UID } from "./fields.js";

const BY_UNIT = z.object({ unit: ID });

/** Refusals after which the card cannot be taken for prepared. */
const CARD_FAULTS = ["disabled", "not-genuine", "clone", "unreadable", "unsupported-card"];

/** Tells the records of this wait from those of an earlier one, and from the unit's own page. */
const callerFor = (wait: number): string => `hub tap ${wait}`;

export const tapRoutes = {
  "GET /api/readers": route({
    summary: "List the units at which a card can be tapped",
    roles: MEMBER_STAFF,
    reply: z.object({
      units: z.array(
        NAMED.extend({
          kind: z.enum(["door", "till"]),
          online: z.boolean(),
          prepares: z.boolean().describe("False for a door that trusts the UID alone"),
        }),
      ),
    }),
    handle({ hub }) {
      const units = hub.service(unitsService);
      return {
        units: units.all().map(({ id, name, kind, settings }) => ({
          id,
          name,
          kind,
          online: units.isOnline(id),
          prepares: credentialFor(settings) !== undefined,
        })),
      };
    },
  }),

  "POST /api/readers/:unit/wait": route({
    summary: "Have a unit issue the next card that is tapped, within 30 seconds",
    roles: MEMBER_STAFF,
    params: BY_UNIT,
    query: z.object({
      card: UID.optional().describe("The card that is meant, if it is known. The demo taps it"),
    }),
    reply: z.object({ wait: z.number() }),
    async handle({ hub, params, query }) {
      hub.service(demoService).controls?.expect(params.unit, query.card);
      const units = hub.service(unitsService);
      const wait = hub.db.value<number>("SELECT max(id) FROM records") ?? 0;
      // A unit lists a new card by itself: as disabled, it opens no door until the hub's list says otherwise.
      // With no details a till takes a card that it knows too, and so does not charge it.
      const details = units.get(params.unit).kind === "door" ? { enabled: false } : {};
      await units.request(params.unit, "enrolNext", details, callerFor(wait));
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
          seen = {
            failure: uid === null || CARD_FAULTS.includes(reason) ? reason : undefined,
            other: uid === null || reason === "unsupported-card" ? undefined : formatUid(uid),
          };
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
    audit: ({ hub, params }) =>
      `Ended the wait for a card at ${hub.service(unitsService).get(params.unit).name}`,
  }),
};
