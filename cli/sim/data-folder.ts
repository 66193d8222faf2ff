/** A simulated unit's folder: a file for each flash partition, the site key, and the simulated cards. */

import { closeSync, existsSync, mkdirSync, openSync, writeSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../desk/errors.js";
import { readInputFile, writeOutputFile } from "../../desk/files/disk.js";
import { SITE_KEY_FILE, createSiteKey, readSiteKey } from "../../desk/site/key.js";
import {
  lockUnitFolder,
  partitionPath,
  readFlashFolder,
  writePartitions,
} from "../../desk/site/unit-folder.js";
import { Card } from "../../host-sim/card/card.js";
import { standInImage } from "../../host-sim/esp32/app-image.js";
import { type AppFlash, flashedWith } from "../../host-sim/esp32/app-slots.js";
import { type AnyPartitionName, simulatedBuild } from "../../host-sim/esp32/esp32.js";
import { provision } from "../../host-sim/provision.js";
import { type FlashMemory, PARTITION_NAMES } from "../../offline/flash.js";
import type { SiteKey } from "../../offline/keys.js";
import { fromHex, toHex } from "../../src/bytes.js";
import { messageOf } from "../../src/check.js";
import { APP_SLOTS, type FlashSize } from "../../src/store/index.js";

const CARDS_FILE = "simulated-cards.json";
const MAX_CARDS_BYTES = 64 << 20;

/** Only a new unit gets a new site key: a unit that is set up would refuse cards issued under another. */
function siteKeyFor(folder: string, siteFolder: string | undefined): SiteKey {
  const path = join(siteFolder ?? folder, SITE_KEY_FILE);
  if (siteFolder !== undefined || existsSync(path)) return readSiteKey(path);
  if (!existsSync(partitionPath(folder, "settings"))) return createSiteKey(path);
  // The unit runs without it, so only what asks for the key fails.
  return {
    version: 1,
    get key(): never {
      throw new InputError(`${folder} has no ${SITE_KEY_FILE}; start with --site and the site's folder`);
    },
  };
}

/** A folder that has been given the slots of `8mb` keeps that layout, unless another is named. */
function openAppFlash(folder: string, layout: FlashSize | undefined): AppFlash | undefined {
  const pathOf = (name: string): string => join(folder, `${name}.bin`);
  const hasSlots = existsSync(pathOf("otadata"));
  if (layout ? APP_SLOTS[layout].count === 1 : !hasSlots) return undefined;
  const flash = flashedWith(standInImage(simulatedBuild("8mb")));
  // Write `otadata` last: its presence means that all three files exist.
  for (const name of ["ota_0", "ota_1", "otadata"] as const) {
    if (!hasSlots) writeOutputFile(pathOf(name), flash[name]);
    const stored = readInputFile(pathOf(name), flash[name].length, "partition image");
    if (stored.length !== flash[name].length)
      throw new InputError(`${pathOf(name)} is cut short; remove otadata.bin to start the slots afresh`);
    flash[name].set(stored);
  }
  return flash;
}

export class DataFolder {
  readonly flash: FlashMemory;
  /** Only with the layout that has two slots. */
  readonly appFlash: AppFlash | undefined;
  readonly siteKey: SiteKey;
  readonly #folder: string;
  readonly #unlock: () => void;
  readonly #files = new Map<string, { descriptor: number; memory: Uint8Array }>();
  #savedCards = "";

  /** Makes the folder if need be, and keeps other programs of ours out of it until `close`. */
  constructor(folder: string, siteFolder?: string, layout?: FlashSize) {
    this.#folder = folder;
    try {
      mkdirSync(folder, { recursive: true });
    } catch (error) {
      throw new InputError(`cannot use ${folder} as a folder (${messageOf(error)}); choose another`);
    }
    this.#unlock = lockUnitFolder(folder);
    try {
      this.flash = readFlashFolder(folder, layout);
      this.siteKey = siteKeyFor(folder, siteFolder);
      const missing = PARTITION_NAMES.filter((name) => !existsSync(partitionPath(folder, name)));
      this.appFlash = openAppFlash(folder, layout);
      if (missing.includes("settings")) provision(this.flash, this.siteKey, {}, this.appFlash && "8mb");
      writePartitions(folder, this.flash, missing);
      for (const [name, memory] of Object.entries({ ...this.flash, ...this.appFlash }))
        this.#files.set(name, { descriptor: openSync(join(folder, `${name}.bin`), "r+"), memory });
    } catch (error) {
      this.#unlock();
      throw error;
    }
  }

  /** Writes each change to its file at once, so that killing the simulator is no worse than a power cut. */
  readonly flashChanged = (name: AnyPartitionName, byteOffset: number, byteLength: number): void => {
    const file = this.#files.get(name);
    if (file) writeSync(file.descriptor, file.memory, byteOffset, byteLength, byteOffset);
  };

  readCards(): [string, Card][] {
    const path = join(this.#folder, CARDS_FILE);
    if (!existsSync(path)) return [];
    try {
      const stored: { name: string; uid: string; atqa: number; sak: number; memory: string }[] = JSON.parse(
        Buffer.from(readInputFile(path, MAX_CARDS_BYTES, "card file")).toString(),
      );
      return stored.map(({ name, uid, atqa, sak, memory }) => [
        name,
        Card.fromImage(fromHex(memory), { uid: fromHex(uid), atqa, sak }),
      ]);
    } catch (error) {
      throw new InputError(`${path} is damaged (${messageOf(error)}); restore or remove it`);
    }
  }

  saveCards(cards: ReadonlyMap<string, Card>): void {
    const stored = [...cards].map(([name, { uid, atqa, sak, memory }]) => ({
      name,
      uid: toHex(uid),
      atqa,
      sak,
      memory: toHex(memory),
    }));
    const text = JSON.stringify(stored);
    if (text !== this.#savedCards) writeOutputFile(join(this.#folder, CARDS_FILE), text, { secret: true });
    this.#savedCards = text;
  }

  close(): void {
    for (const { descriptor } of this.#files.values()) closeSync(descriptor);
    this.#unlock();
  }
}
