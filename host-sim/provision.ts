import { type FlashMemory, offlineFlash } from "../offline/flash.js";
import { type SiteKey, ownKey, unitKeys, updateKeyPair } from "../offline/keys.js";
import { finishMaintenance, withMaintenance } from "../offline/maintenance.js";
import { Configuration } from "../src/core/configuration.js";
import { Storage } from "../src/core/storage.js";
import { APP_SLOTS, type FlashSize } from "../src/store/index.js";
import { writeUpdateKey } from "../src/update/update-key.js";

/** Sets up the flash of a simulated unit. It gets every key, since a scenario may change its mode. */
export function provision(
  memory: FlashMemory,
  siteKey: SiteKey,
  settings: object = {},
  size: FlashSize = "4mb",
): void {
  const storage = new Storage(offlineFlash(memory));
  const configuration = new Configuration(() => storage.settings);
  withMaintenance(storage, () => configuration.change({ tillId: 1, ...settings }));
  const keys = { ...unitKeys(siteKey, ["door", "purse", "list"]), own: ownKey(siteKey, "unit") };
  withMaintenance(storage, () => configuration.setKeys(keys));
  if (APP_SLOTS[size].count > 1)
    withMaintenance(storage, () => writeUpdateKey(storage, updateKeyPair(siteKey).publicKey));
  finishMaintenance(storage);
}
