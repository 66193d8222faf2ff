import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../desk/errors.js";
import { initSite } from "../../desk/site/init.js";
import { PLAN_FILE } from "../../desk/site/plan.js";
import { DEFAULT_SETTINGS } from "../../src/core/settings.js";
import { databasePath } from "../paths.js";

/** Makes a site without units in a folder that has none. Returns whether it did. */
export function ensureSite(folder: string): boolean {
  const planPath = join(folder, PLAN_FILE);
  if (existsSync(planPath)) return false;
  if (existsSync(databasePath(folder)))
    throw new InputError(
      `there is a hub's database, but no ${planPath}; put that file back, or restore a backup`,
    );
  initSite(folder, DEFAULT_SETTINGS.zone, undefined, { doors: {}, tills: {} });
  return true;
}
