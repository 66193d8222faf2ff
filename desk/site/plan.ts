/** A site's settings file. It holds no secret, so a treasurer can have it without the key. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { LAST_GENERATION } from "../../offline/keys.js";
import { checkChoice, checkInteger, checkList } from "../../src/check.js";
import { MAX_HOLIDAYS, MAX_SPANS, Schedule, Schedules, checkScheduleName } from "../../src/core/schedules.js";
import { DEFAULT_SETTINGS, type Settings, changeSettings } from "../../src/core/settings.js";
import { MOVED_ON } from "../../src/credential/purse.js";
import { type FlashSize, LAYOUTS } from "../../src/store/index.js";
import { parseDate } from "../../src/time/dates.js";
import { type Span, parseSpan } from "../../src/time/schedule.js";
import { InputError } from "../errors.js";
import { isObject, parseEditedJson } from "../files/json.js";
import { readTextFile } from "../files/text.js";
import type { UnitRole } from "../lists/unit-part.js";
import { quote } from "../wording.js";
import { zoneRuleFrom } from "../zone-name.js";
import { type BooksSettings, checkBooksSettings } from "./books-settings.js";
import { MAX_SITE_SCHEDULES } from "./unit-schedules.js";

export const PLAN_FILE = "site.json";
export const PLAN_FORMAT = { format: "wicket-site", formatVersion: 1 } as const;
export const FLASH_SIZES = Object.keys(LAYOUTS) as FlashSize[];

const MAX_BYTES = 1 << 20;
const SECTIONS = [
  ...Object.keys(PLAN_FORMAT),
  "settings",
  "schedules",
  "holidays",
  "doors",
  "tills",
  "books",
];
/** Every unit must look for a card's pass and purse in the same place. */
const SITE_WIDE = ["doorSector", "purseSector"];
/** A unit's name is also its image's folder. */
const UNIT_NAME = /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_-]{0,31}$/u;

export interface PlannedUnit {
  name: string;
  flashSize: FlashSize;
  /** Of its own key; 1 if it is left out. */
  generation?: number;
  /** The site's shared settings, overridden by the unit's own. */
  settings: Settings;
}

export interface SitePlan {
  /** The settings that all units share. */
  settings: Settings;
  schedules: Schedules;
  /** Days since 1970, ascending. */
  holidays: number[];
  units: PlannedUnit[];
  books: BooksSettings;
}

export function readSitePlan(folder: string): SitePlan {
  return readPlanFile(folder, checkPlan);
}

/** The file as it is written, for a program that edits it. */
export function readPlanJson(folder: string): unknown {
  return readPlanFile(folder, (file) => (checkPlan(file), file));
}

function readPlanFile<T>(folder: string, check: (file: unknown) => T): T {
  const path = join(folder, PLAN_FILE);
  if (!existsSync(path)) throw new InputError(`there is no ${path}`, "choose-site");
  const text = readTextFile(path, MAX_BYTES, "settings file");
  try {
    return check(parseEditedJson(text));
  } catch (error) {
    throw error instanceof RangeError ? new InputError(`${path}: ${error.message}`) : error;
  }
}

export function doorsOf({ units }: SitePlan): string[] {
  return units.filter(({ settings }) => settings.mode === "door").map(({ name }) => name);
}

export function roleOf({ name, settings }: PlannedUnit): UnitRole {
  return { name, mode: settings.mode };
}

/** A unit's MQTT name need not have the case that the settings file gives it. */
export function unitCalled({ units }: SitePlan, name: string): PlannedUnit | undefined {
  return units.find((it) => it.name.toLowerCase() === name.toLowerCase());
}

function at<T>(place: string, check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw error instanceof RangeError ? new RangeError(`${place}: ${error.message}`) : error;
  }
}

function checkObject(value: unknown = {}): Record<string, unknown> {
  if (isObject(value)) return value;
  throw new RangeError('this must be an object, as in { "name": value }');
}

export function checkPlan(file: unknown): SitePlan {
  if (!isObject(file) || file.format !== PLAN_FORMAT.format)
    throw new RangeError(`this is no site's settings file; it needs "format": "${PLAN_FORMAT.format}"`);
  if (checkInteger("formatVersion", file.formatVersion, 1, 0xffff) > PLAN_FORMAT.formatVersion)
    throw new RangeError("it was made by a newer Wicket; update this one");
  const stray = Object.keys(file).find((name) => !SECTIONS.includes(name));
  if (stray !== undefined)
    throw new RangeError(`there is no section ${quote(stray)}; use ${SECTIONS.join(", ")}`);

  const schedules = checkSchedules(file.schedules);
  const days = checkList("holidays", file.holidays ?? [], MAX_HOLIDAYS).map((date, index) =>
    at(`holidays, entry ${index + 1}`, () => parseDate(date as string)),
  );
  const shared = at("settings", () => {
    const given = checkObject(file.settings);
    if ("tillId" in given) throw new RangeError('each till needs its own tillId; move it under "tills"');
    return withChanges({ name: "", flashSize: "4mb", settings: DEFAULT_SETTINGS }, given, schedules);
  });
  const units: PlannedUnit[] = [];
  for (const mode of ["door", "till"] as const) {
    for (const [name, own] of Object.entries(at(`${mode}s`, () => checkObject(file[`${mode}s`])))) {
      const base = { ...shared, name, settings: { ...shared.settings, mode } };
      units.push(at(`${mode}s.${name.slice(0, 40)}`, () => checkUnit(base, own, schedules, units)));
    }
  }
  const books = at("books", () => checkBooksSettings(checkObject(file.books)));
  return {
    settings: shared.settings,
    schedules,
    holidays: [...new Set(days)].sort((a, b) => a - b),
    units,
    books,
  };
}

function checkSchedules(section: unknown): Schedules {
  const entries = Object.entries(at("schedules", () => checkObject(section)));
  checkList("schedules", entries, MAX_SITE_SCHEDULES);
  const all = entries.map(([name, given], index) =>
    at(`schedules.${name.slice(0, 40)}`, () => {
      const spans = checkList("its spans", given, MAX_SPANS).map(checkSpanText);
      return new Schedule(index + 1, checkScheduleName(name), spans);
    }),
  );
  return new Schedules(all, all.length + 1);
}

function checkSpanText(span: unknown): Span {
  const words = typeof span === "string" ? span.trim().split(/\s+/) : [];
  if (words.length !== 2) throw new RangeError('write each span as in "Mon-Fri 08:00-18:00"');
  return parseSpan(words[0], words[1]);
}

function withChanges(base: PlannedUnit, given: Record<string, unknown>, schedules: Schedules): PlannedUnit {
  const { flashSize = base.flashSize, ...changes } = given;
  if ("mode" in changes)
    throw new RangeError('the mode follows from standing under "doors" or "tills"; remove it');
  if (typeof changes.zone === "string") changes.zone = zoneRuleFrom(changes.zone);
  const settings = changeSettings(base.settings, changes);
  if (settings.unlockSchedule) schedules.named(settings.unlockSchedule);
  return { name: base.name, flashSize: checkChoice("flashSize", flashSize, FLASH_SIZES), settings };
}

function checkUnit(
  base: PlannedUnit,
  own: unknown,
  schedules: Schedules,
  others: PlannedUnit[],
): PlannedUnit {
  if (!UNIT_NAME.test(base.name)) throw new RangeError("a name is 1 to 32 letters, digits, - and _");
  if (others.some(({ name }) => name.toLowerCase() === base.name.toLowerCase()))
    throw new RangeError("another door or till has this name; rename one");
  const { generation, ...given } = checkObject(own);
  const siteWide = SITE_WIDE.find((name) => name in given);
  if (siteWide) throw new RangeError(`${siteWide} is the same for the whole site; move it to "settings"`);
  if (base.settings.mode === "door") {
    if ("tillId" in given) throw new RangeError('a door has no tillId; remove it, or move this to "tills"');
  } else {
    const tillId = checkInteger("tillId", given.tillId, 1, MOVED_ON - 1);
    const twin = others.find(({ settings }) => settings.tillId === tillId);
    if (twin) throw new RangeError(`tills.${twin.name} has tillId ${tillId} too; give each till its own`);
  }
  const unit = withChanges(base, given, schedules);
  if (generation !== undefined) unit.generation = checkInteger("generation", generation, 1, LAST_GENERATION);
  return unit;
}
