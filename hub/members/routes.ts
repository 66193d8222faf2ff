import { z } from "zod";
import { doorsOf } from "../../desk/site/plan.js";
import { formatUid } from "../../src/mifare/uid.js";
import { MAX_NAME_BYTES } from "../../src/model/cards.js";
import { accessService } from "../groups/access.js";
import { groupName } from "../groups/groups.js";
import { CONFIRM, PROPOSAL, propose } from "../groups/proposal.js";
import { groupIdsText, rightText } from "../groups/rules.js";
import { ID, text } from "../http/fields.js";
import { Refusal } from "../http/refusal.js";
import { route } from "../http/route.js";
import type { Hub } from "../hub.js";
import { ALL_STAFF } from "../roles.js";
import { cardsOf } from "./cards.js";
import { CARD, MEMBER_STAFF, NAMED, about, cardJson } from "./fields.js";
import { SHOWN, findMembers } from "./find.js";
import { MAX_EMAIL, MAX_NUMBER } from "./limits.js";
import {
  type Member,
  type MemberDetails,
  addMember,
  changeMember,
  getMember,
  removeMember,
} from "./members.js";

const BY_ID = z.object({ id: ID });
const DATE = z.iso.date("Give a date such as 2027-03-29.").nullable();
const orEmpty = (maxLength: number): z.ZodType<string, string> =>
  z.union([z.literal(""), text(maxLength)], `Use one line of at most ${maxLength} characters.`);

const DETAILS = z.strictObject({
  name: text(MAX_NAME_BYTES),
  number: orEmpty(MAX_NUMBER).optional(),
  email: orEmpty(MAX_EMAIL).optional(),
  groups: z.array(z.number().int()).max(1000).optional(),
  from: DATE.optional(),
  until: DATE.optional(),
  suspended: z.boolean().optional(),
});

const MEMBER = NAMED.extend({
  number: z.string(),
  email: z.string(),
  groups: z.array(NAMED),
  from: z.string().nullable(),
  until: z.string().nullable(),
  standing: z.enum(["current", "suspended", "not-yet", "expired", "removed"]),
  cards: z.array(CARD),
});

function memberJson(hub: Hub, member: Member, today: string): z.infer<typeof MEMBER> {
  const { removedAt, suspended, from, until } = member;
  const byDate = (until ?? today) < today ? "expired" : (from ?? today) > today ? "not-yet" : "current";
  return {
    ...member,
    groups: member.groups.map((id) => ({ id, name: groupName(hub, id) })),
    standing: removedAt ? "removed" : suspended ? "suspended" : byDate,
    cards: cardsOf(hub, member.id).map(cardJson),
  };
}

/** For the audit trail: what bears on access. */
function detailsText(hub: Hub, { groups, from, until, suspended }: Partial<MemberDetails>): string {
  const parts = [
    groups && `groups ${groups.map((id) => groupName(hub, id)).join(", ") || "none"}`,
    from && `from ${from}`,
    until && `until ${until}`,
    suspended !== undefined && (suspended ? "suspended" : "not suspended"),
  ].filter(Boolean);
  return parts.length > 0 ? `: ${parts.join("; ")}` : "";
}

export const memberRoutes = {
  "GET /api/members": route({
    summary: "Find members by name, number, email or any spelling of a card's number",
    roles: ALL_STAFF,
    query: z.object({
      search: z.string().max(100).default(""),
      show: z.enum(SHOWN).default("current"),
      group: ID.optional(),
      after: ID.optional().describe("`next` of the page before"),
    }),
    reply: z.object({
      members: z.array(MEMBER),
      total: z.number(),
      next: z.number().optional(),
      looseCards: z.array(z.string()).describe("Cards that the search spells, and that nobody holds"),
    }),
    handle({ hub, query }) {
      const found = findMembers(hub, query);
      const { today } = hub.service(accessService);
      return { ...found, members: found.members.map((member) => memberJson(hub, member, today)) };
    },
  }),

  "GET /api/members/:id": route({
    summary: "Show a member, with their cards and doors",
    roles: ALL_STAFF,
    params: BY_ID,
    reply: MEMBER.extend({
      doors: z.array(z.object({ hours: z.string(), doors: z.array(z.string()) })),
      opensNoDoor: z.boolean().describe("Although the site has doors"),
      tillHours: z.string(),
      formerCards: z.array(z.string()),
    }),
    handle({ hub, params }) {
      const member = getMember(hub, params.id);
      const { lists, today } = hub.service(accessService);
      const groupIds = groupIdsText(member.groups);
      const byHours = new Map<string, string[]>();
      for (const door of doorsOf(hub.site)) {
        const right = lists.rules.atDoor(groupIds, door);
        if (right) byHours.set(rightText(right), [...(byHours.get(rightText(right)) ?? []), door]);
      }
      const former = hub.db.all<{ uid: number }>(
        "SELECT uid FROM holdings WHERE member_id = ?1 EXCEPT SELECT uid FROM cards WHERE member_id = ?1",
        member.id,
      );
      return {
        ...memberJson(hub, member, today),
        doors: Array.from(byHours, ([hours, doors]) => ({ hours, doors })),
        opensNoDoor: byHours.size === 0 && doorsOf(hub.site).length > 0,
        tillHours: rightText(lists.rules.atTills(groupIds)),
        formerCards: former.map(({ uid }) => formatUid(uid)),
      };
    },
  }),

  "POST /api/members": route({
    summary: "Add a member, who has no card yet",
    roles: MEMBER_STAFF,
    body: DETAILS,
    reply: BY_ID,
    handle: ({ hub, body }) => ({ id: hub.service(accessService).change(() => addMember(hub, body)) }),
    audit: ({ hub, body }, { id }) => about(id, `Added ${body.name}${detailsText(hub, body)}`),
  }),

  "PATCH /api/members/:id": route({
    summary: "Change or suspend a member, or bring back one who was removed",
    roles: MEMBER_STAFF,
    params: BY_ID,
    query: CONFIRM,
    body: DETAILS.partial(),
    reply: PROPOSAL,
    handle(call) {
      const { hub, params, body } = call;
      const urgent = body.suspended === true && Object.keys(body).length === 1;
      return propose(call, () => (changeMember(hub, params.id, body), {}), { urgent });
    },
    audit: ({ hub, params: { id }, body }, { saved }) =>
      saved ? about(id, `Changed ${getMember(hub, id).name}${detailsText(hub, body)}`) : undefined,
  }),

  "DELETE /api/members/:id": route({
    summary: "Remove a member and revoke their cards. Their history stays",
    roles: MEMBER_STAFF,
    params: BY_ID,
    handle({ hub, params: { id } }) {
      if (getMember(hub, id).removedAt) throw new Refusal(409, "This member has been removed already.");
      hub.service(accessService).change(() => removeMember(hub, id), { urgent: true });
    },
    audit: ({ hub, params: { id } }) => about(id, `Removed ${getMember(hub, id).name}`),
  }),
};
