import { z } from "zod";
import { checkCurrency } from "../../desk/site/books-settings.js";
import { zoneRuleFrom } from "../../desk/zone-name.js";
import { text } from "../http/fields.js";
import { atField } from "../http/refusal.js";
import { route } from "../http/route.js";
import { ALL_STAFF } from "../roles.js";
import { SITE_DETAILS, SITE_NAME, ZONE_NAME, siteDetails } from "./details.js";
import { WARNING, warningsOf } from "./warnings.js";

export const siteRoutes = {
  "GET /api/warnings": route({
    summary: "Say what is amiss with the hub itself: its disk, its backups, or a restore that awaits review",
    roles: ALL_STAFF,
    reply: z.array(WARNING),
    handle: ({ hub }) => warningsOf(hub),
  }),

  "PUT /api/site": route({
    summary: "Set the site's name, time zone and currency",
    roles: ["admin"],
    body: z.object({
      name: text(60),
      zone: text(64).describe("A name such as Europe/Berlin, or a POSIX TZ rule"),
      currency: text(12).optional(),
    }),
    reply: SITE_DETAILS,
    handle({ hub, body }) {
      const rule = atField("zone", () => zoneRuleFrom(body.zone, hub.now()));
      const currency = body.currency && atField("currency", () => checkCurrency(body.currency));
      hub.settings.set(SITE_NAME, body.name);
      hub.settings.set(ZONE_NAME, rule === body.zone ? undefined : { name: body.zone, rule });
      hub.changeSite(({ settings, books }) => {
        settings.zone = rule;
        books.currency = currency;
      });
      return siteDetails(hub);
    },
    audit: ({ body }, { currency = "no currency" }) =>
      `Set the site's name, time zone and currency: ${body.name}, ${body.zone}, ${currency}`,
  }),
};
