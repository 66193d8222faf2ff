import { z } from "zod";
import { formatUid } from "../../src/mifare/uid.js";
import { ID } from "../http/fields.js";
import { Refusal } from "../http/refusal.js";
import { DOWNLOAD, route } from "../http/route.js";
import type { Hub } from "../hub.js";
import { ALL_STAFF } from "../roles.js";
import { DEMO_ACTS, type DemoControls, demoService } from "./service.js";

const MAX_CARDS = 1000;

function controlsOf(hub: Hub): DemoControls {
  const { controls } = hub.service(demoService);
  if (!controls) throw new Refusal(404, "This hub is no demo.");
  return controls;
}

export const demoRoutes = {
  "GET /api/demo": route({
    summary: "In the demo: list the simulated units, and the cards that can be tapped at them",
    roles: ALL_STAFF,
    reply: z.object({
      units: z.array(
        z.object({ id: z.number(), name: z.string(), kind: z.enum(["door", "till"]), plugged: z.boolean() }),
      ),
      cards: z.array(z.object({ uid: z.string(), name: z.string(), state: z.string() })),
    }),
    handle({ hub }) {
      const units = controlsOf(hub).units();
      const cards = hub.db.all<{ uid: number; name: string; state: string }>(
        `SELECT uid, name, iif(suspended, 'suspended', state) AS state FROM cards JOIN members ON id = member_id
         ORDER BY name LIMIT ${MAX_CARDS}`,
      );
      return { units, cards: cards.map((card) => ({ ...card, uid: formatUid(card.uid) })) };
    },
  }),

  "POST /api/demo/acts": route({
    summary: "In the demo: tap a card at a simulated unit, force its door, or pull its network cable",
    roles: ALL_STAFF,
    body: z.object({
      unit: ID,
      act: z.enum(DEMO_ACTS),
      uid: z
        .string()
        .regex(/^[\dA-F]{8}$/)
        .optional()
        .describe("Without it, a card that nobody has seen"),
    }),
    reply: z.object({ events: z.array(z.unknown()) }),
    handle: async ({ hub, body }) => ({ events: await controlsOf(hub).act(body.unit, body.act, body.uid) }),
    audit: () => undefined,
  }),

  "POST /api/demo/spare-board": route({
    summary: "In the demo: start a simulated board that knows no site, to add or to replace another with",
    roles: ["admin"],
    reply: z.object({ address: z.string(), password: z.string() }),
    handle: async ({ hub }) => controlsOf(hub).spareBoard(),
    audit: () => undefined,
  }),

  "GET /api/demo/firmware": route({
    summary: "In the demo: a made-up image of the next version, for the simulated boards",
    roles: ["admin"],
    reply: DOWNLOAD,
    handle: ({ hub }) => ({
      name: "demo-firmware.bin",
      type: "application/octet-stream",
      content: Buffer.from(controlsOf(hub).firmware()),
    }),
  }),
};
