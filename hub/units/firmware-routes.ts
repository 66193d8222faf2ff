import { z } from "zod";
import { MAX_IMAGE_BYTES, parseFirmwareImage } from "../../desk/update/firmware-image.js";
import { ID } from "../http/fields.js";
import { route, upload } from "../http/route.js";
import { ROLLOUT, rolloutService } from "./rollout.js";
import { unitWithId } from "./routes.js";

export const firmwareRoutes = {
  "GET /api/rollout": route({
    summary: "Show the firmware update that is under way, or the last",
    roles: ["admin"],
    reply: z.object({ rollout: ROLLOUT.optional() }),
    handle: ({ hub }) => ({ rollout: hub.service(rolloutService).progress }),
  }),

  "POST /api/rollout": route({
    summary: "Sign a firmware image, and send it to the first unit",
    roles: ["admin"],
    query: z.object({ first: ID }),
    body: upload(MAX_IMAGE_BYTES),
    reply: ROLLOUT,
    perMinute: 20,
    handle: async ({ hub, query, body }) =>
      hub
        .service(rolloutService)
        .start(parseFirmwareImage("this file", Buffer.from(body)), unitWithId(hub, query.first)),
    audit: (_call, { version, steps }) => `Began the update to firmware ${version} at ${steps[0].name}`,
  }),

  "POST /api/rollout/rest": route({
    summary: "Once the first unit has the firmware, update the others in turn, stopping at a failure",
    roles: ["admin"],
    reply: ROLLOUT,
    handle: async ({ hub }) => hub.service(rolloutService).resume(),
    audit: (_call, { version }) => `Sent firmware ${version} on to the other units`,
  }),

  "DELETE /api/rollout": route({
    summary:
      "Stop the update after the unit that is taking it, or dismiss the notice of one that has stopped",
    roles: ["admin"],
    handle: async ({ hub }) => hub.service(rolloutService).stop(),
    audit: () => "Stopped the firmware update",
  }),
};
