/** A site's folder: its key, its settings file and its card list. */

import { join } from "node:path";
import { type SiteKey, ownKey, unitKeys } from "../../offline/keys.js";
import type { UnitKeys } from "../../src/core/configuration.js";
import { InputError } from "../errors.js";
import { quote } from "../wording.js";
import { SITE_KEY_FILE, readSiteKey } from "./key.js";
import { PLAN_FILE, type PlannedUnit, type SitePlan, readSitePlan } from "./plan.js";

export interface Site extends SitePlan {
  folder: string;
  siteKey: SiteKey;
}

/** Throws an InputError that names the place of the first fault. */
export function readSite(folder: string): Site {
  return { ...readSitePlan(folder), folder, siteKey: readSiteKey(join(folder, SITE_KEY_FILE)) };
}

export function unitNamed({ units, folder }: Site, name: string): PlannedUnit {
  const unit = units.find((it) => it.name === name);
  if (unit) return unit;
  const remedy = units.length > 0 ? `use ${units.map((it) => it.name).join(", ")}` : "add it there";
  throw new InputError(`${join(folder, PLAN_FILE)} has no door or till ${quote(name)}; ${remedy}`);
}

/** A stolen door must not be able to make money, nor a till to open doors. */
export function keysOfUnit({ siteKey }: Site, { name, generation, settings }: PlannedUnit): UnitKeys {
  const shared = unitKeys(siteKey, [settings.mode === "door" ? "door" : "purse", "list"]);
  return { ...shared, own: ownKey(siteKey, name, generation) };
}
