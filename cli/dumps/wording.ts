/** Phrases that the messages share. */

import type { CardSize } from "../../src/mifare/index.js";
import { InputError } from "../errors.js";
import { SIZE_NAMES } from "./dump.js";

export const COPY_AGAIN = "copy the file again or dump the card again";
export const ONLY_CLASSIC = "give a dump of a MIFARE Classic Mini, 1K or 4K";

/** "sector 3", or "sectors 0-2, 7". The numbers ascend. */
export function numbered(noun: string, numbers: number[]): string {
  const runs: [first: number, last: number][] = [];
  for (const number of numbers) {
    const run = runs.at(-1);
    if (run?.[1] === number - 1) run[1] = number;
    else runs.push([number, number]);
  }
  const list = runs.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(", ");
  return `${noun}${numbers.length === 1 ? "" : "s"} ${list}`;
}

export function lacking(noun: string, numbers: number[], size: CardSize): string {
  return `the file lacks ${numbered(noun, numbers)}, left unknown; the card is taken for a ${SIZE_NAMES[size]}`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** "a, b and c". */
export function listed(items: string[]): string {
  return items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} and ${items.at(-1)}`;
}

/** Text from a file, made short and plain enough for one line on a terminal. */
export function quoted(text: string): string {
  return `"${text.slice(0, 40).replace(/[^ -~]/g, "?")}${text.length > 40 ? "..." : ""}"`;
}

export function hexNumber(value: number, digits: number): string {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}

/** Puts the path in front of any InputError. */
export function namingFile<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}
