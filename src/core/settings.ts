import { checkChoice, checkInteger } from "../check.js";
import { MAX_MONEY, MOVED_ON } from "../credential/purse.js";
import { parseZone } from "../time/zone.js";
import { checkScheduleName } from "./schedules.js";

export interface Settings {
  mode: "door" | "till";
  trust: "secure" | "uid";
  /** A POSIX TZ rule. */
  zone: string;
  /** What becomes of a card that is limited by time while there is no clock. */
  withoutClock: "refuse" | "allow";
  unlockMs: number;
  heldOpenMs: number;
  /** "off" for a door with a free handle inside. */
  forcedAlarm: "on" | "off";
  /** "pulse" for a lock. For a machine, "toggle" is tap on and tap off, and "present" on while the card lies there. */
  relayMode: "pulse" | "toggle" | "present";
  /** How long a card that has been let in is refused. */
  passbackMs: number;
  /** The schedule during which the door stands unlocked, or "". */
  unlockSchedule: string;
  doorSector: number;
  purseSector: number;
  /** Each till of a site needs its own. 0 is none, and such a till takes no payments. */
  tillId: number;
  /** If not 0, each tap is a sale of this amount. */
  price: number;
  pulseMs: number;
  maxSale: number;
  maxBalance: number;
  /** At a fixed price, how long a card that has paid must be away before it pays again. */
  repeatMs: number;
  /** Whether a cashier, and a command over MQTT, may open these. An admin always may. */
  cashierPayouts: "on" | "off";
  cashierTransfers: "on" | "off";
}

export const DEFAULT_SETTINGS: Readonly<Settings> = Object.freeze({
  mode: "door",
  trust: "secure",
  zone: "UTC0",
  withoutClock: "refuse",
  unlockMs: 5000,
  heldOpenMs: 30_000,
  forcedAlarm: "on",
  relayMode: "pulse",
  passbackMs: 0,
  unlockSchedule: "",
  doorSector: 1,
  purseSector: 2,
  tillId: 0,
  price: 0,
  pulseMs: 500,
  maxSale: 100_000,
  maxBalance: 1_000_000,
  repeatMs: 2000,
  cashierPayouts: "off",
  cashierTransfers: "off",
});

type Check = (name: string, value: unknown) => unknown;

// Bound rather than closed over, as XS keeps a preloaded closure's variables in RAM.
function between(min: number, max: number): Check {
  return checkRange.bind(undefined, min, max);
}

function checkRange(min: number, max: number, name: string, value: unknown): number {
  return checkInteger(name, value, min, max);
}

function onOrOff(name: string, value: unknown): string {
  return checkChoice(name, value, ["on", "off"]);
}

const CHECKS: Readonly<Record<keyof Settings, Check>> = Object.freeze({
  mode: (name, value) => checkChoice(name, value, ["door", "till"]),
  trust: (name, value) => checkChoice(name, value, ["secure", "uid"]),
  zone: (_: string, value: unknown) => parseZone(value as string),
  withoutClock: (name, value) => checkChoice(name, value, ["refuse", "allow"]),
  unlockMs: between(100, 600_000),
  heldOpenMs: between(1000, 86_400_000),
  forcedAlarm: onOrOff,
  relayMode: (name, value) => checkChoice(name, value, ["pulse", "toggle", "present"]),
  passbackMs: between(0, 86_400_000),
  unlockSchedule: (_: string, value: unknown) => value === "" || checkScheduleName(value),
  // Sector 0 has the UID where a pass or purse would lie.
  doorSector: between(1, 15),
  purseSector: between(1, 15),
  tillId: between(0, MOVED_ON - 1),
  price: between(0, MAX_MONEY),
  pulseMs: between(10, 60_000),
  maxSale: between(1, MAX_MONEY),
  maxBalance: between(1, MAX_MONEY),
  repeatMs: between(0, 600_000),
  cashierPayouts: onOrOff,
  cashierTransfers: onOrOff,
});

export function isSetting(name: string): name is keyof Settings {
  return Object.hasOwn(CHECKS, name);
}

/** Gives the settings with `changes` applied, or throws a RangeError that names the first fault. */
export function changeSettings(settings: Readonly<Settings>, changes: object): Settings {
  for (const [name, value] of Object.entries(changes)) {
    if (!isSetting(name)) {
      throw new RangeError(
        `there is no setting "${name.slice(0, 40)}"; use ${Object.keys(CHECKS).join(", ")}`,
      );
    }
    CHECKS[name](name, value);
  }
  const changed = { ...settings, ...changes };
  if (changed.doorSector === changed.purseSector)
    throw new RangeError("doorSector and purseSector must differ");
  if (changed.price > changed.maxSale)
    throw new RangeError(`price must not exceed maxSale, ${changed.maxSale}`);
  return changed;
}
