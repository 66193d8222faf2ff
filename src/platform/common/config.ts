/**
 * Reads the manifest's `config`, where a value from mcconfig's command line is always a string. Call these
 * at the top of a module: they then run at preload, and a wrong value stops the build and not the door.
 */

import config from "mc/config";
import type { Board } from "../../board.js";
import { checkChoice, checkInteger } from "../../check.js";
import { READER_MODELS } from "../../reader/models.js";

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

export function configInteger(name: string, least: number, most: number): number {
  const text = String(config[name]);
  return checkInteger(`config ${name}`, /^\d+$/.test(text) ? Number(text) : undefined, least, most);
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
