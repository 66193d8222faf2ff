/** The partitions that an installer flashes. The ledger, state and counters are the unit's own. */

import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { type FlashMemory, blankFlash } from "../../offline/flash.js";
import { updateKeyPair } from "../../offline/keys.js";
import { finishMaintenance, withMaintenance } from "../../offline/maintenance.js";
import { sameBytes } from "../../src/bytes.js";
import { messageOf } from "../../src/check.js";
import type { Schedules } from "../../src/core/schedules.js";
import { writeUnitName } from "../../src/core/unit-name.js";
import { writeUpdateKey } from "../../src/update/update-key.js";
import { InputError } from "../errors.js";
import { makePrivateFolder, readInputFile, writeOutputFile } from "../files/disk.js";
import { type ListedCard, type SiteCard, partFor } from "../lists/index.js";
import { SITE_KEY_FILE, readSiteKey } from "./key.js";
import { type PlannedUnit, roleOf } from "./plan.js";
import { type Site, keysOfUnit } from "./site.js";
import { UnitFlash } from "./unit-flash.js";
import { partitionPath, whileLocked, writePartitions } from "./unit-folder.js";
import { schedulesForUnit } from "./unit-schedules.js";

export const IMAGE_PARTITIONS = ["settings", "cards"] as const;
const MAX_KEY_FILE_BYTES = 4096;

function schedulesOf(site: Site, unit: PlannedUnit, cards: readonly ListedCard[]): Schedules {
  try {
    return schedulesForUnit(site.schedules, [
      unit.settings.unlockSchedule,
      ...cards.map((it) => it.schedule),
    ]);
  } catch (error) {
    throw new InputError(`${unit.name} needs too many schedules: ${messageOf(error)}`);
  }
}

/** `cards` are the site's, of which the unit gets its own part. */
export function buildImage(
  site: Site,
  unit: PlannedUnit,
  cards: readonly SiteCard[],
  onProgress?: (share: number) => void,
): FlashMemory {
  const flash = new UnitFlash(blankFlash(unit.flashSize));
  const { storage, configuration } = flash;
  const keys = keysOfUnit(site, unit);
  const own = partFor(cards, roleOf(unit));
  const schedules = schedulesOf(site, unit, own);
  withMaintenance(storage, () => configuration.setSchedules(schedules));
  withMaintenance(storage, () => configuration.setHolidays(site.holidays));
  withMaintenance(storage, () => configuration.change(unit.settings));
  withMaintenance(storage, () => configuration.setKeys(keys));
  withMaintenance(storage, () => writeUnitName(storage, unit.name));
  withMaintenance(storage, () => writeUpdateKey(storage, updateKeyPair(site.siteKey).publicKey));
  flash.replaceCards(own, onProgress);
  finishMaintenance(storage);
  return flash.memory;
}

export function writeImage(folder: string, image: FlashMemory): void {
  makePrivateFolder(folder);
  const ledger = statSync(partitionPath(folder, "ledger"), { throwIfNoEntry: false });
  if (ledger && ledger.size !== image.ledger.length)
    throw new InputError(`${folder} holds the ledger of a board of another size`, "choose-image-folder");
  whileLocked(folder, () => writePartitions(folder, image, IMAGE_PARTITIONS));
}

/** The simulator issues cards with the key in its folder, and makes one up if there is none. */
export function holdsOtherKey(folder: string, site: Site): boolean {
  const path = join(folder, SITE_KEY_FILE);
  return existsSync(path) && !sameBytes(readSiteKey(path).key, site.siteKey.key);
}

export function copySiteKey(site: Site, folder: string): void {
  const file = readInputFile(join(site.folder, SITE_KEY_FILE), MAX_KEY_FILE_BYTES, "site key");
  const path = join(folder, SITE_KEY_FILE);
  if (!existsSync(path)) writeOutputFile(path, file, { secret: true });
}
