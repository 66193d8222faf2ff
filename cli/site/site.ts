/** A site's folder: its key, its settings file and its card list. */

import { join } from "node:path";
import type { SiteKey } from "../../host-sim/offline.js";
import { SITE_KEY_FILE, readSiteKey } from "./key.js";
import { type SitePlan, readSitePlan } from "./plan.js";

export interface Site extends SitePlan {
  folder: string;
  siteKey: SiteKey;
}

/** Throws an InputError that names the place of the first fault. */
export function readSite(folder: string): Site {
  return { ...readSitePlan(folder), folder, siteKey: readSiteKey(join(folder, SITE_KEY_FILE)) };
}
