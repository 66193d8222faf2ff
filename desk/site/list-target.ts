/** The places where a card list is kept. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { hasCode } from "../../src/store/index.js";
import { InputError } from "../errors.js";
import type { ListedCard } from "../lists/index.js";
import { warn } from "../../cli/output.js";
import { LIST_FILE, calendarOf, readSiteList, writeSiteList } from "./list-file.js";
import { readSitePlan } from "./plan.js";
import { UnitFlash, changeUnitFolder } from "./unit-flash.js";
import { isUnitFolder, readFlashFolder } from "./unit-folder.js";

export interface HeldList {
  /** In ascending order of UID. */
  cards: ListedCard[];
  /** Some entries could not be read, and are not among `cards`. */
  damaged: boolean;
  /** What a new list's times and schedule names are read by. */
  zone: string;
  schedules: string[];
}

export interface ListTarget {
  /** For messages. */
  readonly name: string;
  read(): Promise<HeldList>;
  /** All or nothing. `cards` ascend by UID. */
  replace(cards: readonly ListedCard[]): Promise<void>;
}

export function siteTarget(folder: string): ListTarget {
  const name = join(folder, LIST_FILE);
  return {
    name,
    read: async () => ({
      ...calendarOf(readSitePlan(folder)),
      cards: existsSync(name) ? readSiteList(folder) : [],
      damaged: false,
    }),
    replace: async (cards) => writeSiteList(folder, cards),
  };
}

export function simulatorTarget(folder: string): ListTarget {
  return {
    name: folder,
    async read() {
      if (!isUnitFolder(folder))
        throw new InputError(`${folder} is no simulator's folder; make it with "wicket sim --data"`);
      const unit = new UnitFlash(readFlashFolder(folder));
      const calendar = calendarOf(unit.configuration);
      try {
        return { ...calendar, cards: unit.cards(), damaged: unit.storage.cards.damage > 0 };
      } catch (error) {
        // An import is the cure for a list that is lost, so it must get past one.
        if (!hasCode(error, "damaged")) throw error;
        return { ...calendar, cards: [], damaged: true };
      }
    },
    async replace(cards) {
      changeUnitFolder(folder, ["cards", "ledger"], (unit) => {
        unit.replaceCards(cards);
        try {
          unit.record("list-replaced", `${cards.length} cards`);
        } catch (error) {
          // A full ledger must not keep a card from being revoked.
          if (!hasCode(error, "full")) throw error;
          warn(['the ledger is too full to record this; run "wicket ledger --acknowledge"'], folder);
        }
      });
    },
  };
}
