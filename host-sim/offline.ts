/** The firmware's own stores on flash images, with no board around them and no time passing. */

import { mapHashToField } from "@noble/curves/abstract/modular";
import { p256 } from "@noble/curves/nist";
import type { Flash, PartitionName } from "../src/board/board.js";
import { toHex } from "../src/bytes.js";
import { Configuration, type UnitKeys } from "../src/core/configuration.js";
import { Storage } from "../src/core/storage.js";
import { type Purpose, derivePurposeKey, deriveUpdateSeed } from "../src/credential/keys.js";
import { APP_SLOTS, type FlashSize, LAYOUTS, hasCode } from "../src/store/index.js";
import { writeUpdateKey } from "../src/update/update-key.js";
import { aes } from "./aes.js";
import type { FlashMemory } from "./esp32/esp32.js";
import { FLASH_TIMES, NorPartition } from "./esp32/flash.js";
import { Random } from "./random.js";

export const PARTITION_NAMES = Object.keys(LAYOUTS["4mb"]) as PartitionName[];

export interface SiteKey {
  key: Uint8Array;
  version: number;
}

export function blankFlash(size: FlashSize = "4mb"): FlashMemory {
  const partitions = PARTITION_NAMES.map((name) => [
    name,
    new Uint8Array(LAYOUTS[size][name].size).fill(0xff),
  ]);
  return Object.fromEntries(partitions) as FlashMemory;
}

export function offlinePartition(memory: Uint8Array): NorPartition {
  const chip = { times: FLASH_TIMES.typical, random: new Random(0), powered: true, stall: () => undefined };
  return new NorPartition(memory, chip);
}

export function offlineFlash(memory: FlashMemory): Flash {
  return { open: ({ path }) => offlinePartition(memory[path]) };
}

/** Does a change, with whatever maintenance it has to wait for. */
export function patiently<T>(storage: Storage, change: () => T): T {
  for (;;) {
    try {
      return change();
    } catch (error) {
      if (!hasCode(error, "busy") || !storage.needsMaintenance || storage.failing) throw error;
      storage.maintain();
    }
  }
}

/** Does the erasing now that the unit would otherwise do between its first taps. */
export function finishMaintenance(storage: Storage): void {
  while (storage.needsMaintenance && !storage.failing) storage.maintain();
}

export function unitKeys({ key, version }: SiteKey, purposes: readonly Purpose[]): UnitKeys {
  const derived = purposes.map((purpose) => [purpose, toHex(derivePurposeKey(aes, key, version, purpose))]);
  return { version, ...Object.fromEntries(derived) };
}

/** The site's key pair for signing images. The public half is in hex, as a unit takes it. */
export function updateKeyPair({ key }: SiteKey): { secretKey: Uint8Array; publicKey: string } {
  const secretKey = mapHashToField(deriveUpdateSeed(aes, key), p256.CURVE.n);
  return { secretKey, publicKey: toHex(p256.getPublicKey(secretKey, false).subarray(1)) };
}

/** Sets up the flash of a simulated unit. It gets every key, since a scenario may change its mode. */
export function provision(
  memory: FlashMemory,
  siteKey: SiteKey,
  settings: object = {},
  size: FlashSize = "4mb",
): void {
  const storage = new Storage(offlineFlash(memory));
  const configuration = new Configuration(() => storage.settings);
  patiently(storage, () => configuration.change({ tillId: 1, ...settings }));
  patiently(storage, () => configuration.setKeys(unitKeys(siteKey, ["door", "purse", "list"])));
  if (APP_SLOTS[size].count > 1)
    patiently(storage, () => writeUpdateKey(storage, updateKeyPair(siteKey).publicKey));
  finishMaintenance(storage);
}
