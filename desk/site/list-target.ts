/** The places where a card list is kept. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { hasCode } from "../../src/store/index.js";
import { InputError } from "../errors.js";
import type { SiteCard } from "../lists/index.js";
import { isRunByHub } from "./hub-list.js";
import { LIST_FILE, type ListFileOptions, calendarOf, readSiteList, writeSiteList } from "./list-file.js";
import { doorsOf, readSitePlan } from "./plan.js";
import { UnitFlash, changeUnitFolder } from "./unit-flash.js";
import { isUnitFolder, readFlashFolder } from "./unit-folder.js";

export interface UnitFacts {
  mode: "door" | "till";
  /** Its MQTT name. */
  name?: string;
}

export interface StoredList {
  /** In ascending order of UID. */
  cards: SiteCard[];
  /** Some entries could not be read, and are not among `cards`. */
  damaged: boolean;
  /** The time zone and schedule names that reading a new list needs. */
  zone: string;
  schedules: string[];
  /** Only of a site. */
  doors?: string[];
  /** Only of a unit. */
  unit?: UnitFacts;
  /** Only of a unit: the UIDs that were revoked there, which no list enables. */
  revokedAtUnit?: string[];
}

export interface Replaced {
  /** The list is in place, but the unit's ledger was too full to record that. */
  unrecorded: boolean;
}

export interface ListTarget {
  /** For messages. */
  readonly name: string;
  read(): Promise<StoredList>;
  /** All or nothing. `cards` ascend by UID. */
  replace(cards: readonly SiteCard[], onProgress?: (share: number) => void): Promise<Replaced>;
}

export function siteTarget(folder: string, options?: ListFileOptions): ListTarget {
  const name = join(folder, LIST_FILE);
  return {
    name,
    async read() {
      const plan = readSitePlan(folder);
      const cards = existsSync(name) ? readSiteList(folder, options) : [];
      return { ...calendarOf(plan), doors: doorsOf(plan), cards, damaged: false };
    },
    async replace(cards) {
      writeSiteList(folder, cards);
      if (isRunByHub(folder))
        options?.onWarning?.(
          "a hub runs this site; its units get this once you have reviewed it there, under Members",
        );
      return { unrecorded: false };
    },
  };
}

export function simulatorTarget(folder: string): ListTarget {
  return {
    name: folder,
    async read() {
      if (!isUnitFolder(folder))
        throw new InputError(`${folder} is no simulator's folder`, "make-simulator-folder");
      const unit = new UnitFlash(readFlashFolder(folder));
      const facts = {
        ...calendarOf(unit.configuration),
        unit: { mode: unit.configuration.settings.mode },
        revokedAtUnit: unit.revokedUids(),
      };
      try {
        return { ...facts, cards: unit.cards(), damaged: unit.storage.cards.damage > 0 };
      } catch (error) {
        // A damaged list is repaired by importing a new one, so reading it must not fail.
        if (!hasCode(error, "damaged")) throw error;
        return { ...facts, cards: [], damaged: true };
      }
    },
    async replace(cards, onProgress) {
      let unrecorded = false;
      changeUnitFolder(folder, ["cards", "ledger"], (unit) => {
        unit.replaceCards(cards, onProgress);
        try {
          unit.record("list-replaced", `${cards.length} cards`);
        } catch (error) {
          // A full ledger must not keep a card from being revoked.
          if (!hasCode(error, "full")) throw error;
          unrecorded = true;
        }
      });
      return { unrecorded };
    },
  };
}
