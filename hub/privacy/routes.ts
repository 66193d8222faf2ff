import { z } from "zod";
import { ID } from "../http/fields.js";
import { route } from "../http/route.js";
import { eraseMember } from "./erase.js";
import { DOOR_RECORD_DAYS, retentionService } from "./retention.js";

const DAYS = z.number().int().min(1).max(3660).nullable().describe("Null keeps them for ever");

export const privacyRoutes = {
  "GET /api/privacy": route({
    summary: "See how long door records are kept",
    roles: ["admin"],
    reply: z.object({ doorRecordDays: DAYS, oldestTap: z.number().nullable() }),
    handle: ({ hub }) => ({
      doorRecordDays: hub.settings.get(DOOR_RECORD_DAYS),
      oldestTap: hub.db.value<number>("SELECT min(at) FROM records WHERE type = 'access'") ?? null,
    }),
  }),

  "PUT /api/privacy": route({
    summary: "Set how long door records are kept, and begin to delete older ones",
    roles: ["admin"],
    body: z.object({ doorRecordDays: DAYS }),
    handle({ hub, body }) {
      hub.settings.set(DOOR_RECORD_DAYS, body.doorRecordDays);
      hub.db.afterCommit(() => void hub.service(retentionService).sweep());
    },
    audit: ({ body: { doorRecordDays: days } }) =>
      `Door records are kept for ${days ? `${days} days` : "ever"}`,
  }),

  "POST /api/members/:id/erase": route({
    summary: "Erase a person for good: their name, their door records, and which cards were theirs",
    roles: ["admin"],
    params: z.object({ id: ID }),
    reply: z.object({
      doorRecords: z.number(),
      cards: z.array(z.string()).describe("They stay revoked"),
      problems: z.array(z.string()).describe("Files that could not be rewritten"),
    }),
    // As `async` it runs outside the route's transaction, and writes its audit entry in its own.
    handle: async ({ hub, params, staff }) => eraseMember(hub, params.id, staff.name),
    audit: () => undefined,
  }),
};
