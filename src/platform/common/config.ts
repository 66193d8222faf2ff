/**
 * Reads the manifest's `config`, where a value from mcconfig's command line is always a string. Call these
 * at the top of a module: they then run at preload, and a wrong value stops the build and not the door.
 */

import config from "mc/config";
import type { Board } from "../../board/board.js";
import { checkChoice, checkInteger } from "../../check.js";
import { READER_MODELS } from "../../reader/models.js";

const COMMON_NAMES = ["readerModel", "lockWiring", "trust", "layout", "httpPort"];
/** The SDK puts these into every build. */
const SDK_NAMES = ["format", "rotation", "sntp", "tls"];
/** The SDK's own value. It asks this server only if it also joins the Wi-Fi. */
const SDK_TIME_SERVER = "pool.ntp.org";

function whyRefused(name: string, known: readonly string[]): string | undefined {
  const value = config[name];
  if (name === "ssid" || name === "password")
    return `config ${name} is the SDK's, which would wait for Wi-Fi before the lock is driven; set the Wi-Fi on the admin page`;
  if (name === "sntp" && value !== SDK_TIME_SERVER) return "config sntp has no effect; use timeServer";
  if (name === "tls" && typeof value !== "object")
    return "config tls is the SDK's list of ciphers; leave it out";
  if (known.includes(name) || SDK_NAMES.includes(name)) return undefined;
  return `there is no config ${name}; use ${known.join(", ")}`;
}

/** A misspelt name would leave the default in force without a word, and the SDK acts on some names itself. */
export function refuseUnknownConfig(platformNames: readonly string[]): void {
  for (const name of Object.keys(config)) {
    const fault = whyRefused(name, [...COMMON_NAMES, ...platformNames]);
    if (fault) throw new RangeError(fault);
  }
}

export function isAbsent(name: string): boolean {
  const value = config[name];
  return value === undefined || value === null || value === "" || value === "none";
}

export function configChoice<T extends string>(name: string, choices: readonly T[]): T {
  return checkChoice(`config ${name}`, String(config[name]), choices);
}

export function configFlag(name: string): boolean {
  return configChoice(name, ["true", "false"]) === "true";
}

export function configInteger(name: string, min: number, max: number): number {
  const text = String(config[name]);
  return checkInteger(`config ${name}`, /^\d+$/.test(text) ? Number(text) : undefined, min, max);
}

export function configPath(name: string): string {
  const value = config[name];
  if (typeof value === "string" && !isAbsent(name)) return value;
  throw new RangeError(`config ${name} must be a path`);
}

export const COMMON_CONFIG = Object.freeze({
  readerModel: configChoice("readerModel", READER_MODELS),
  lockWiring: configChoice("lockWiring", ["fail-secure", "fail-safe"] as const),
  defaultTrust: configChoice("trust", ["secure", "uid"]),
} satisfies Partial<Board>);
