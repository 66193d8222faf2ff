/** Card lists as files. The site's own is an ordinary export, which a spreadsheet can edit. */

import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Schedules } from "../../src/core/schedules.js";
import { InputError } from "../errors.js";
import { readInputFile, writeOutputFile } from "../files/disk.js";
import {
  CardListError,
  type ListOptions,
  MAX_LIST_BYTES,
  type ParsedCardList,
  type SiteCard,
  formatCardList,
  parseCardList,
} from "../lists/index.js";
import { underHub } from "./hub-list.js";
import { PLAN_FILE, type SitePlan, doorsOf, readSitePlan } from "./plan.js";

export const LIST_FILE = "cards.csv";

export interface ListFileOptions extends ListOptions {
  onWarning?: (text: string) => void;
}

/** The time zone and schedule names of a site or a unit, which reading a list needs. */
export function calendarOf(place: { settings: { zone: string }; schedules: Schedules }): {
  zone: string;
  schedules: string[];
} {
  return { zone: place.settings.zone, schedules: place.schedules.all.map(({ name }) => name) };
}

/** Does not warn that a list is merely empty, as only the caller knows whether that matters. */
export function readListFile(path: string, options: ListFileOptions = {}): ParsedCardList {
  try {
    const list = parseCardList(readInputFile(path, MAX_LIST_BYTES, "card list"), options);
    const { cards, warnings } = list;
    if (cards.length > 0 || warnings.length > 1)
      for (const warning of warnings) options.onWarning?.(`${path}: ${warning}`);
    return list;
  } catch (error) {
    throw error instanceof CardListError ? new InputError(`${path}: ${error.message}`) : error;
  }
}

/** The site's list as it stands, also if it names doors or schedules that are gone. Units get `cardsOfSite`. */
export function readSiteList(folder: string, options: ListFileOptions = {}): SiteCard[] {
  const doors = existsSync(join(folder, PLAN_FILE)) ? doorsOf(readSitePlan(folder)) : [];
  return readListFile(join(folder, LIST_FILE), { doors, anyDoor: true, ...options }).cards;
}

/** The site's list, checked against its doors and schedules, and against what a hub has barred. */
export function cardsOfSite(site: SitePlan & { folder: string }, options?: ListFileOptions): SiteCard[] {
  const path = join(site.folder, LIST_FILE);
  const { cards } = readListFile(path, { ...calendarOf(site), doors: doorsOf(site), ...options });
  return underHub(site.folder, path, cards, options?.onWarning);
}

export function writeSiteList(folder: string, cards: readonly SiteCard[]): void {
  const text = formatCardList(cards);
  if (Buffer.byteLength(text) > MAX_LIST_BYTES)
    throw new InputError("the list would be too large to read again; shorten the names or remove cards");
  writeOutputFile(join(folder, LIST_FILE), text);
}

/** Refuses to overwrite anything but a card list: a mistyped name must not destroy a key or a ledger. */
export function checkReplaceable(path: string): void {
  const old = statSync(path, { throwIfNoEntry: false });
  if (!old?.isFile() || old.size === 0) return;
  let format: string;
  try {
    format = parseCardList(readInputFile(path, MAX_LIST_BYTES, "card list"), {
      doors: [],
      anyDoor: true,
    }).format;
  } catch {
    throw new InputError(`${path} exists and is no card list; choose another name, or remove it first`);
  }
  if (format === "xlsx")
    throw new InputError(`${path} is a workbook, and an export is CSV; choose another name`);
}
