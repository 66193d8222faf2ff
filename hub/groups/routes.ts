import { z } from "zod";
import { doorsOf } from "../../desk/site/plan.js";
import { ID, text } from "../http/fields.js";
import { Refusal } from "../http/refusal.js";
import { route } from "../http/route.js";
import { ALL_STAFF } from "../roles.js";
import { accessService } from "./access.js";
import { type Group, MAX_GROUP_NAME, allGroups, groupName, putGroup, removeGroup } from "./groups.js";
import { spanText } from "./hours.js";
import { placeText } from "./places.js";
import { CONFIRM, PROPOSAL, propose } from "./proposal.js";
import { groupIdsOf } from "./rules.js";
import { hasSchedule, putHolidays, putSchedule, removeSchedule, usersOfSchedule } from "./schedules.js";

const GRANT = z.object({
  place: z.string().max(64).describe('The name of a door, "*" for every door, or "*tills"'),
  schedule: z.string().max(64).nullable().describe("Null is any time"),
});
const GROUP = z.object({ name: text(MAX_GROUP_NAME), grants: z.array(GRANT).max(1000) });
const BY_ID = z.object({ id: ID });
const BY_NAME = z.object({ name: z.string().max(64) });
const NAMES = z.array(z.string());

function groupText({ name, grants }: Omit<Group, "id">): string {
  const places = grants.map(({ place, schedule }) => placeText(place) + (schedule ? ` (${schedule})` : ""));
  return `${name}: ${places.join(", ") || "no door"}`;
}

export const groupRoutes = {
  "GET /api/groups": route({
    summary: "List the groups, with their doors and hours",
    roles: ALL_STAFF,
    reply: z.object({
      groups: z.array(
        z.object({ id: z.number(), name: z.string(), grants: z.array(GRANT), members: z.number() }),
      ),
      doors: NAMES,
      hasTills: z.boolean(),
      schedules: NAMES,
    }),
    handle({ hub }) {
      const sizes = new Map<number, number>();
      for (const { ids, count } of hub.db.all<{ ids: string; count: number }>(
        "SELECT group_ids AS ids, count(*) AS count FROM members GROUP BY 1",
      ))
        for (const id of groupIdsOf(ids)) sizes.set(id, (sizes.get(id) ?? 0) + count);
      return {
        groups: allGroups(hub).map((group) => ({ ...group, members: sizes.get(group.id) ?? 0 })),
        doors: doorsOf(hub.site),
        hasTills: hub.site.units.some(({ settings }) => settings.mode === "till"),
        schedules: [...hub.service(accessService).lists.rules.schedules.keys()],
      };
    },
  }),

  "POST /api/groups": route({
    summary: "Make a group",
    roles: ["admin"],
    body: GROUP,
    reply: BY_ID,
    handle: ({ hub, body }) => ({ id: hub.service(accessService).change(() => putGroup(hub, body)) }),
    audit: ({ body }) => `Made the group ${groupText(body)}`,
  }),

  "PUT /api/groups/:id": route({
    summary: "Change a group's name, doors and hours",
    roles: ["admin"],
    params: BY_ID,
    query: CONFIRM,
    body: GROUP,
    reply: PROPOSAL,
    handle: (call) => propose(call, () => ({ id: putGroup(call.hub, { ...call.body, id: call.params.id }) })),
    audit: ({ body }, { saved }) => (saved ? `Changed the group ${groupText(body)}` : undefined),
  }),

  "DELETE /api/groups/:id": route({
    summary: "Delete a group. Its members stay",
    roles: ["admin"],
    params: BY_ID,
    query: CONFIRM,
    reply: PROPOSAL.extend({ name: z.string() }),
    handle: (call) =>
      propose(call, () => {
        const name = groupName(call.hub, call.params.id);
        removeGroup(call.hub, call.params.id);
        return { name };
      }),
    audit: (_, { saved, name }) => (saved ? `Deleted the group ${name}` : undefined),
  }),

  "GET /api/schedules": route({
    summary: "List the schedules, their combinations, and the holidays",
    roles: ALL_STAFF,
    reply: z.object({
      schedules: z.array(
        z.object({ name: z.string(), spans: NAMES, parts: NAMES, groups: NAMES, doors: NAMES }),
      ),
      holidays: NAMES,
    }),
    handle({ hub }) {
      const { schedules, rules } = hub.service(accessService).lists;
      return {
        schedules: schedules.map(({ name, spans, parts }) => ({
          name,
          spans: spans.map(spanText),
          parts,
          ...usersOfSchedule(hub, name),
        })),
        holidays: rules.holidays,
      };
    },
  }),

  "PUT /api/schedules/:name": route({
    summary: "Make or change a schedule",
    roles: ["admin"],
    params: BY_NAME,
    query: CONFIRM,
    body: z.object({
      spans: z.array(z.string().max(100)).max(200).describe('Such as "Mon-Fri 08:00-18:00"'),
    }),
    reply: PROPOSAL,
    handle(call) {
      const { hub, params, body } = call;
      if (params.name.includes("+") && !hasSchedule(hub, params.name))
        throw new Refusal(400, "Leave out the +, which marks the hub's own combinations.", "name");
      return propose(call, () => (putSchedule(hub, params.name, body.spans), {}));
    },
    audit: ({ params, body }, { saved }) =>
      saved ? `Set the schedule ${params.name}: ${body.spans.join(", ") || "never"}` : undefined,
  }),

  "DELETE /api/schedules/:name": route({
    summary: "Delete a schedule that is not in use",
    roles: ["admin"],
    params: BY_NAME,
    handle: ({ hub, params }) => hub.service(accessService).change(() => removeSchedule(hub, params.name)),
    audit: ({ params }) => `Deleted the schedule ${params.name}`,
  }),

  "PUT /api/holidays": route({
    summary: "Set the holidays",
    roles: ["admin"],
    query: CONFIRM,
    body: z.object({ holidays: z.array(z.string().max(32)).max(1000) }),
    reply: PROPOSAL,
    handle: (call) => propose(call, () => (putHolidays(call.hub, call.body.holidays), {})),
    audit: ({ body }, { saved }) =>
      saved ? `Set the holidays: ${body.holidays.join(", ") || "none"}` : undefined,
  }),
};
