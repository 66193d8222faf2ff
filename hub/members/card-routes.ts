import { z } from "zod";
import { formatUid, parseUid, whyUnsupported } from "../../src/mifare/uid.js";
import { checkNotMoved } from "../books/card-money.js";
import { accessService } from "../groups/access.js";
import { ID } from "../http/fields.js";
import { Refusal } from "../http/refusal.js";
import { type AuditNote, route } from "../http/route.js";
import type { Hub } from "../hub.js";
import { ALL_STAFF } from "../roles.js";
import { IS_OF_CARD } from "../migrations/005-record-spans.js";
import { unitsService } from "../units/units.js";
import { cardsOf, findCard, giveCard, revokeCard } from "./cards.js";
import { CARD, MEMBER_STAFF, NAMED, UID, about } from "./fields.js";
import { getMember } from "./members.js";
import { readingsOf } from "./spellings.js";

const BY_UID = z.object({ uid: UID });

function aboutCard(hub: Hub, uid: string, text: string): AuditNote {
  const id = findCard(hub, parseUid(uid))?.memberId;
  const whole = `The card ${uid.toUpperCase()}${id ? ` of ${getMember(hub, id).name}` : ""} ${text}`;
  return id ? about(id, whole) : whole;
}

export const cardRoutes = {
  "GET /api/cards/:uid": route({
    summary: "Show a card: who holds it, and which units have yet to hear of its last change",
    roles: ALL_STAFF,
    params: BY_UID,
    reply: z.object({
      uid: z.string(),
      state: CARD.shape.state.nullable().describe("Null for a card that the hub does not list"),
      holder: NAMED.extend({ suspended: z.boolean(), otherCards: z.array(z.string()) }).nullable(),
      formerHolders: z.array(NAMED.extend({ until: z.number() })),
      yetToHear: z.array(NAMED.extend({ online: z.boolean(), lastContact: z.number().nullable() })),
      barredAt: z.array(NAMED).describe("Units at which it was revoked on the spot"),
    }),
    handle({ hub, params }) {
      const uid = parseUid(params.uid);
      const units = hub.service(unitsService);
      const card = findCard(hub, uid);
      const member = card?.memberId ? getMember(hub, card.memberId) : undefined;
      const others = member
        ? cardsOf(hub, member.id).filter((it) => it.uid !== uid && it.state === "active")
        : [];
      return {
        uid: formatUid(uid),
        state: card?.state ?? null,
        holder: member ? { ...member, otherCards: others.map((it) => formatUid(it.uid)) } : null,
        formerHolders: hub.db.all<{ id: number; name: string; until: number }>(
          `SELECT id, name, until FROM holdings JOIN members ON id = member_id
           WHERE uid = ? AND until IS NOT NULL ORDER BY until DESC LIMIT 20`,
          uid,
        ),
        yetToHear: card ? units.yetToHear("cards", formatUid(uid)) : [],
        barredAt: units.barredAt(formatUid(uid)),
      };
    },
  }),

  "GET /api/card-numbers": route({
    summary: "List the cards that a typed number could mean",
    roles: MEMBER_STAFF,
    query: z.object({ text: z.string().max(100) }),
    reply: z.object({
      readings: z.array(
        z.object({ uid: z.string(), form: z.string(), seen: z.boolean().describe("By any unit") }),
      ),
    }),
    handle: ({ hub, query }) => ({
      readings: readingsOf(query.text)
        .filter(({ uid }) => !whyUnsupported(uid))
        .map(({ uid, form }) => ({
          uid: formatUid(uid),
          form,
          seen: !!(
            findCard(hub, uid) ?? hub.db.get(`SELECT 1 FROM records WHERE ${IS_OF_CARD} LIMIT 1`, uid)
          ),
        })),
    }),
  }),

  "POST /api/members/:id/cards": route({
    summary: "Give a member a card",
    roles: MEMBER_STAFF,
    params: z.object({ id: ID }),
    body: z.object({
      uid: UID,
      takeOver: z.boolean().default(false).describe("Needed for a card that is barred, or somebody else's"),
    }),
    async handle({ hub, params, body }) {
      const uid = parseUid(body.uid);
      if ((findCard(hub, uid)?.state ?? "active") !== "active") await checkNotMoved(hub, uid);
      const member = getMember(hub, params.id);
      if (member.removedAt) throw new Refusal(409, `${member.name} has been removed. Bring them back first.`);
      const card = findCard(hub, uid);
      if (card && !body.takeOver && (card.memberId !== member.id || card.state !== "active")) {
        const whose = card.memberId ? `belongs to ${getMember(hub, card.memberId).name}` : "has no holder";
        const bar =
          card.state === "active"
            ? ""
            : card.state === "lost"
              ? ", and was reported lost"
              : ", and is barred";
        throw new Refusal(409, `The card ${formatUid(uid)} ${whose}${bar}.`, "takeOver");
      }
      hub.service(accessService).change(() => giveCard(hub, member.id, uid));
    },
    audit: ({ hub, body }) => aboutCard(hub, body.uid, "was handed out"),
  }),

  "POST /api/cards/:uid/revoke": route({
    summary: "Revoke a card at every unit. It need not be listed",
    roles: ALL_STAFF,
    params: BY_UID,
    body: z.object({ lost: z.boolean() }),
    handle: ({ hub, params, body }) =>
      hub
        .service(accessService)
        .change(() => revokeCard(hub, parseUid(params.uid), body.lost ? "lost" : "revoked"), {
          urgent: true,
        }),
    audit: ({ hub, params, body }) =>
      aboutCard(hub, params.uid, body.lost ? "was reported lost" : "was revoked"),
  }),

  "POST /api/cards/:uid/restore": route({
    summary: "Let a card work again for its holder, also at units where it was revoked on the spot",
    roles: MEMBER_STAFF,
    params: BY_UID,
    reply: z.object({ stillBarredAt: z.array(z.string()).describe("Units that could not be reached") }),
    async handle({ hub, params }) {
      const uid = parseUid(params.uid);
      const units = hub.service(unitsService);
      await checkNotMoved(hub, uid);
      const memberId = findCard(hub, uid)?.memberId;
      if (!memberId) throw new Refusal(409, "Nobody holds this card. Give it to a member.");
      hub.service(accessService).change(() => giveCard(hub, memberId, uid));
      const barring = units.barredAt(formatUid(uid));
      const lifted = await Promise.allSettled(
        barring.map(async ({ id }) => units.liftBar(id, formatUid(uid))),
      );
      return {
        stillBarredAt: barring.filter((_, at) => lifted[at].status === "rejected").map(({ name }) => name),
      };
    },
    audit: ({ hub, params }) => aboutCard(hub, params.uid, "works again"),
  }),
};
