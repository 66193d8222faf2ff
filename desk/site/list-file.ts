/** Card lists as files. The site's own is an ordinary export, which a spreadsheet can edit. */

import { join } from "node:path";
import type { Schedules } from "../../src/core/schedules.js";
import { InputError } from "../errors.js";
import { readInputFile, writeOutputFile } from "../files/disk.js";
import {
  CardListError,
  type ListOptions,
  type ListedCard,
  MAX_LIST_BYTES,
  formatCardList,
  parseCardList,
} from "../lists/index.js";
import { warn } from "../../cli/output.js";

export const LIST_FILE = "cards.csv";

/** What a list's times and schedule names are read by, at a site or a unit. */
export function calendarOf(place: { settings: { zone: string }; schedules: Schedules }): {
  zone: string;
  schedules: string[];
} {
  return { zone: place.settings.zone, schedules: place.schedules.all.map(({ name }) => name) };
}

/** Tells its warnings, unless the list is empty: what that means is for the caller to say. */
export function readListFile(path: string, options?: ListOptions): ListedCard[] {
  try {
    const { cards, warnings } = parseCardList(readInputFile(path, MAX_LIST_BYTES, "card list"), options);
    if (cards.length > 0 || warnings.length > 1) warn(warnings, path);
    return cards;
  } catch (error) {
    throw error instanceof CardListError ? new InputError(`${path}: ${error.message}`) : error;
  }
}

export function readSiteList(folder: string, options?: ListOptions): ListedCard[] {
  return readListFile(join(folder, LIST_FILE), options);
}

export function writeSiteList(folder: string, cards: readonly ListedCard[]): void {
  const text = formatCardList(cards);
  if (Buffer.byteLength(text) > MAX_LIST_BYTES)
    throw new InputError("the list would be too large to read again; shorten the names or remove cards");
  writeOutputFile(join(folder, LIST_FILE), text);
}
