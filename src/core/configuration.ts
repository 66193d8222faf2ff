/** The documents of the `settings` partition, held in memory. An unreadable document never lets a card in. */

import { fromHex } from "../bytes.js";
import { checkInteger } from "../check.js";
import { LAST_KEY_VERSION } from "../credential/keys.js";
import { type Steps, runAtOnce } from "../steps.js";
import type { Documents } from "../store/index.js";
import type { RunMount } from "../store/store.js";
import { type Zone, parseZone } from "../time/zone.js";
import { Schedules } from "./schedules.js";
import { DEFAULT_SETTINGS, type Settings, changeSettings, isSetting } from "./settings.js";

/** Keys derived from the site key, as 32 hex digits each. A unit is given only those that it needs. */
export interface UnitKeys {
  version: number;
  door?: string;
  purse?: string;
  list?: string;
  /** No other unit holds it. It signs all that passes between this unit and a hub. */
  own?: string;
}

function checkUnitKeys(value: unknown): UnitKeys {
  const { version, door, purse, list, own } = value as UnitKeys;
  for (const key of [door, purse, list, own]) {
    if (key !== undefined && !(typeof key === "string" && key.length === 32 && fromHex(key))) {
      throw new RangeError("a key is 32 hex digits");
    }
  }
  return { version: checkInteger("key version", version, 1, LAST_KEY_VERSION), door, purse, list, own };
}

export class Configuration {
  readonly #documents: () => Documents;
  readonly #unreadable: string[] = [];
  /** False if the unit started on defaults, as its settings were never stored or have been lost. */
  readonly foundSettings: boolean;
  #settings: Settings;
  #zone: Zone;
  #schedules = new Schedules();
  #holidays: readonly number[] = [];
  #keys: UnitKeys | undefined;

  /** `defaults` hold until settings have been stored. The settings are read at once, and the rest by `run`. */
  constructor(
    documents: () => Documents,
    defaults: Readonly<Settings> = DEFAULT_SETTINGS,
    run: RunMount = runAtOnce,
  ) {
    this.#documents = documents;
    // Settings of a later release are passed over.
    const known = (stored: unknown): object =>
      Object.fromEntries(Object.entries(stored as object).filter(([name]) => isSetting(name)));
    const stored = this.#load("settings", (it) => changeSettings(DEFAULT_SETTINGS, known(it)));
    this.foundSettings = stored !== undefined;
    // A copy, as XS cannot stringify what was frozen at preload.
    this.#settings = stored ?? { ...(this.settingsLost ? DEFAULT_SETTINGS : defaults) };
    this.#zone = parseZone(this.#settings.zone);
    run(this.#loadCalendarAndKeys());
  }

  *#loadCalendarAndKeys(): Steps {
    yield;
    try {
      const stored = this.#documents().read("schedules");
      if (stored !== undefined) this.#schedules = yield* Schedules.unpack(stored);
    } catch {
      this.#unreadable.push("schedules");
    }
    yield;
    this.#holidays = this.#load("holidays", (it) => [...(it as number[])]) ?? [];
    this.#keys = this.#load("keys", checkUnitKeys);
  }

  get settings(): Readonly<Settings> {
    return this.#settings;
  }

  get zone(): Zone {
    return this.#zone;
  }

  get schedules(): Schedules {
    return this.#schedules;
  }

  /** Days since 1970. */
  get holidays(): readonly number[] {
    return this.#holidays;
  }

  get keys(): UnitKeys | undefined {
    return this.#keys;
  }

  /** The names of the documents that must be written anew. */
  get unreadable(): readonly string[] {
    return this.#unreadable;
  }

  get settingsLost(): boolean {
    return this.#unreadable.includes("settings");
  }

  /** Without the zone or the holidays, any schedule could open the door at the wrong time. */
  get calendarLost(): boolean {
    return this.settingsLost || this.#unreadable.includes("holidays");
  }

  /** In place of a default, until the settings are next stored. */
  assumeRelayMode(relayMode: Settings["relayMode"]): void {
    this.#settings.relayMode = relayMode;
  }

  change(changes: object): void {
    const settings = changeSettings(this.#settings, changes);
    if ("unlockSchedule" in changes && settings.unlockSchedule)
      this.#schedules.named(settings.unlockSchedule);
    this.#store("settings", settings);
    this.#settings = settings;
    this.#zone = parseZone(settings.zone);
  }

  setSchedules(schedules: Schedules): void {
    this.#store("schedules", schedules);
    this.#schedules = schedules;
  }

  setHolidays(days: readonly number[]): void {
    this.#store("holidays", days);
    this.#holidays = days;
  }

  setKeys(keys: unknown): void {
    const checked = checkUnitKeys(keys);
    this.#store("keys", checked);
    this.#keys = checked;
  }

  #load<T>(name: string, parse: (stored: unknown) => T): T | undefined {
    try {
      const stored = this.#documents().read(name);
      return stored === undefined ? undefined : parse(stored);
    } catch {
      this.#unreadable.push(name);
      return undefined;
    }
  }

  #store(name: string, value: unknown): void {
    this.#documents().write(name, value);
    if (this.#unreadable.includes(name)) this.#unreadable.splice(this.#unreadable.indexOf(name), 1);
  }
}
