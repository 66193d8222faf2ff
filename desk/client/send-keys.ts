/** Gives a unit on the network its share of the site's keys and settings. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { updateKeyPair } from "../../offline/keys.js";
import { MAX_SCHEDULES } from "../../src/core/schedules.js";
import { DEFAULT_SETTINGS, type Settings } from "../../src/core/settings.js";
import { formatDate } from "../../src/time/dates.js";
import { formatSpan } from "../../src/time/schedule.js";
import { InputError } from "../errors.js";
import { isByDoor } from "../lists/index.js";
import { LIST_FILE, readSiteList } from "../site/list-file.js";
import type { PlannedUnit, SitePlan } from "../site/plan.js";
import { type Site, keysOfUnit } from "../site/site.js";
import { cardsOf, unitTarget } from "./list-target.js";
import { type UnitClient, UnitRefusal } from "./unit-client.js";

/** Also sets the unit's name, and what the keys depend on: its mode, the site's sectors and a till's number. */
export async function sendUnitKeys(client: UnitClient, site: Site, unit: PlannedUnit): Promise<void> {
  const { mode, doorSector, purseSector, tillId } = unit.settings;
  await client.request("PATCH", "settings", { mode, doorSector, purseSector, tillId });
  const { own, ...shared } = keysOfUnit(site, unit);
  // A unit of an earlier release knows no hub, and refuses a key for one.
  const knowsHubs = "hub" in (await client.request<object>("GET", "mqtt"));
  await client.request("PUT", "keys", knowsHubs ? { ...shared, own } : shared);
  try {
    await client.request("PUT", "name", { name: unit.name });
  } catch (error) {
    // A unit of an earlier release has no name.
    if (!(error instanceof UnitRefusal && error.code === "not-found")) throw error;
  }
}

/** A till lists everybody, so one that is to be a door with rights of its own keeps only its revocations. */
export async function dropTillList(client: UnitClient, { folder }: Site): Promise<boolean> {
  if (!existsSync(join(folder, LIST_FILE)) || !isByDoor(readSiteList(folder))) return false;
  const { cards } = await cardsOf(client);
  await unitTarget(client).replace(cards.filter(({ enabled }) => !enabled));
  return true;
}

/** A schedule that only the unit has is kept, as its cards would be locked out. The settings go last: they name one. */
export async function sendSiteSettings(client: UnitClient, plan: SitePlan, unit: PlannedUnit): Promise<void> {
  if (plan.schedules.all.length > MAX_SCHEDULES)
    throw new InputError(
      `the site has more schedules than the ${MAX_SCHEDULES} that a unit holds; an image or the hub gives a unit those that it needs`,
    );
  for (const { name, spans } of plan.schedules.all)
    await client.request("PUT", `schedules/${encodeURIComponent(name)}`, { spans: spans.map(formatSpan) });
  await client.request("PUT", "holidays", { holidays: plan.holidays.map(formatDate) });
  const present = await client.request<Partial<Settings>>("GET", "settings");
  // A unit of an earlier release refuses a setting that it does not know, which is right unless it is the default.
  const matters = (name: keyof Settings): boolean =>
    unit.settings[name] !== (present[name] ?? DEFAULT_SETTINGS[name]);
  const changes = Object.entries(unit.settings).filter(([name]) => matters(name as keyof Settings));
  if (changes.length > 0) await client.request("PATCH", "settings", Object.fromEntries(changes));
}

/** Returns warnings. It is no error if the unit holds another update key, or predates updates. */
export async function sendUpdateKey(client: UnitClient, { siteKey }: Site): Promise<string[]> {
  try {
    await client.request("PUT", "firmware/key", { key: updateKeyPair(siteKey).publicKey });
    return [];
  } catch (error) {
    if (!(error instanceof UnitRefusal && ["key-held", "not-found"].includes(error.code))) throw error;
    return error.code === "key-held" ? [error.message] : [];
  }
}
