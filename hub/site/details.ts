/** What the console needs in order to show the site's name, times and money. */

import { z } from "zod";
import { defaultDecimals } from "../../desk/site/books-settings.js";
import type { Hub } from "../hub.js";
import { setting } from "../settings.js";

export const SITE_NAME = setting("siteName", "Wicket");
/** The settings file holds only a zone's rule. The name stands while the file has the rule that it gave. */
export const ZONE_NAME = setting<{ name: string; rule: string } | undefined>("zoneName", undefined);

export const SITE_DETAILS = z.object({
  name: z.string(),
  zoneName: z.string().optional(),
  zone: z.string().describe("The POSIX TZ rule"),
  currency: z.string().optional(),
  decimals: z.number(),
  demo: z.boolean().optional(),
});

export function siteDetails({ settings, site, options }: Hub): z.infer<typeof SITE_DETAILS> {
  const { zone } = site.settings;
  const { currency, decimals = defaultDecimals(currency ?? null) } = site.books;
  const named = settings.get(ZONE_NAME);
  const zoneName = named?.rule === zone ? named.name : undefined;
  return { name: settings.get(SITE_NAME), zoneName, zone, currency, decimals, demo: options.demo };
}
