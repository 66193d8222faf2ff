import { existsSync } from "node:fs";
import { join } from "node:path";
import { DEFAULT_SETTINGS } from "../../src/core/settings.js";
import { InputError } from "../errors.js";
import { makePrivateFolder, writeOutputFile } from "../files/disk.js";
import { SITE_KEY_FILE, createSiteKey, readSiteKey } from "./key.js";
import { LIST_FILE, writeSiteList } from "./list-file.js";
import { PLAN_FILE, PLAN_FORMAT } from "./plan.js";

function firstPlan(zone: string, currency: string | undefined): object {
  const { trust, doorSector, purseSector, unlockMs, maxSale, maxBalance } = DEFAULT_SETTINGS;
  return {
    ...PLAN_FORMAT,
    settings: { zone, flashSize: "8mb", trust, doorSector, purseSector },
    schedules: { office: ["Mon-Fri 08:00-18:00"] },
    holidays: [],
    doors: { front: { unlockMs } },
    tills: { canteen: { tillId: 1, maxSale, maxBalance } },
    books: currency === undefined ? undefined : { currency },
  };
}

/** Overwrites nothing. A key that is there already becomes the site's. `sections` replace the example's. */
export function initSite(
  folder: string,
  zone: string,
  currency?: string,
  sections = {},
): { keyIsNew: boolean } {
  const [keyPath, planPath] = [join(folder, SITE_KEY_FILE), join(folder, PLAN_FILE)];
  const keyIsNew = !existsSync(keyPath);
  if (existsSync(planPath)) {
    throw new InputError(
      keyIsNew
        ? `${planPath} has no ${SITE_KEY_FILE} beside it, and a new key would open none of its cards; restore the key, or choose another folder`
        : `${planPath} exists, so this is a site already; edit that file, or choose another folder`,
    );
  }
  if (!keyIsNew) readSiteKey(keyPath);
  makePrivateFolder(folder);
  if (!existsSync(join(folder, LIST_FILE))) writeSiteList(folder, []);
  if (keyIsNew) createSiteKey(keyPath);
  // Last, so that an interrupted run can be repeated.
  writeOutputFile(
    planPath,
    `${JSON.stringify({ ...firstPlan(zone, currency), ...sections }, undefined, 2)}\n`,
  );
  return { keyIsNew };
}
