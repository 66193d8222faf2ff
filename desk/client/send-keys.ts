/** Returns a unit on the network its share of the site's keys. */

import { updateKeyPair } from "../../offline/keys.js";
import type { PlannedUnit } from "../site/plan.js";
import { type Site, keysOfUnit } from "../site/site.js";
import { type UnitClient, UnitRefusal } from "./unit-client.js";

/** Also sets what the keys depend on: the unit's mode, the site's sectors and a till's number. */
export async function sendUnitKeys(client: UnitClient, site: Site, unit: PlannedUnit): Promise<void> {
  const { mode, doorSector, purseSector, tillId } = unit.settings;
  await client.request("PATCH", "settings", { mode, doorSector, purseSector, tillId });
  await client.request("PUT", "keys", keysOfUnit(site, unit));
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
