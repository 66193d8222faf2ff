/** The name, state and dates in one entry of an esp-rfid backup. */

import { formatDate } from "../../src/time/dates.js";
import { localTime, type Zone } from "../../src/time/zone.js";
import { quote } from "../wording.js";
import type { ListedCard } from "./card.js";
import { BadValue } from "./report.js";

export type Entry = Record<string, unknown>;
type Warn = (message: string, kind: string) => void;

const DISABLED = 0;
const ALLOWED = 1;
const ADMIN = 99;
/** Units keep times in 32 bits. */
const MAX_TIME = 0xffff_ffff;
/** Just past the year 9999, the last that a date picker offers. Anything larger is likely to be milliseconds. */
const MAX_TYPED_TIME = 253_402_400_000;
const OTHER_RELAYS = ["acctype2", "acctype3", "acctype4"];
const KNOWN_KEYS = new Set([
  "uid",
  "username",
  "acctype",
  "validsince",
  "validuntil",
  "pincode",
  ...OTHER_RELAYS,
]);

export function readHolder(
  entry: Entry,
  zone: Zone,
  ignored: Set<string>,
  warn: Warn,
): Omit<ListedCard, "uid"> {
  const name = entry.username ?? "";
  if (typeof name !== "string") throw new BadValue(`username ${show(name)} is not text; put it in quotes`);
  const access = wholeNumber(entry.acctype);
  const enabled = access === ALLOWED || access === ADMIN;
  if (!enabled && access !== DISABLED)
    warn(`acctype ${show(entry.acctype)} is not 0, 1 or 99, so the card is disabled`, "unknown access types");

  const dates = readDates(entry, zone, ignored, warn);
  if (access === ADMIN) {
    const end = dates.until ? `, valid until ${dates.until}` : "";
    warn(`this admin becomes an ordinary card${end}; esp-rfid ignored an admin's dates`, "admins");
  }
  if (enabled) warnOfLostRules(entry, warn);
  return { name: name.trim(), enabled, ...dates };
}

function readDates(
  entry: Entry,
  zone: Zone,
  ignored: Set<string>,
  warn: Warn,
): Pick<ListedCard, "from" | "until"> {
  const [since, until] = ["validsince", "validuntil"].map((key) =>
    ignored.has(key) ? undefined : readTime(entry, key, warn),
  );
  if (until === 0) return { until: formatDate(0) };
  if (until === undefined && !ignored.has("validuntil"))
    warn("has no validuntil, so the card does not expire", "entries with no end");
  if (since && until && until < since)
    throw new BadValue(`validuntil ${until} is before validsince ${since}; correct one of them`);
  // West of Greenwich the first hours of 1970 fall in 1969.
  const dayOf = (seconds: number): string => formatDate(Math.max(localTime(zone, seconds).day, 0));
  return { ...(since ? { from: dayOf(since) } : {}), ...(until ? { until: dayOf(until) } : {}) };
}

function readTime(entry: Entry, key: string, warn: Warn): number | undefined {
  if (entry[key] === undefined) return undefined;
  const seconds = wholeNumber(entry[key]);
  if (seconds !== undefined && seconds >= 0 && seconds <= MAX_TIME) return seconds;
  if (seconds !== undefined && seconds > MAX_TIME && seconds <= MAX_TYPED_TIME) {
    warn(`${key} ${seconds} is capped at February 2106, where a unit's clock ends`, "far dates");
    return MAX_TIME;
  }
  throw new BadValue(`${key} ${show(entry[key])} is not a time; write Unix seconds, such as 1806300600`);
}

function warnOfLostRules(entry: Entry, warn: Warn): void {
  if (entry.pincode) warn("has a PIN, which Wicket does not ask for: the card alone opens the door", "PINs");
  if (OTHER_RELAYS.some((key) => wholeNumber(entry[key]) === ALLOWED))
    warn("also opens other relays; only the right to the first is imported", "other relays");
  const unknown = Object.keys(entry).find((key) => !KNOWN_KEYS.has(key));
  if (unknown !== undefined) warn(`${quote(unknown)} is not known and is ignored`, "unknown fields");
}

/** Scripts that write backups sometimes quote their numbers. */
function wholeNumber(value: unknown): number | undefined {
  if (typeof value === "string" && /^\d+$/.test(value)) return Number(value);
  return typeof value === "number" && Number.isInteger(value) ? value : undefined;
}

function show(value: unknown): string {
  if (typeof value === "string") return quote(value);
  return typeof value === "object" && value !== null ? "(a list or object)" : String(value ?? "(none)");
}
