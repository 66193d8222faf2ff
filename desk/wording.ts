/** Numbers and users' text as every command words them. */

import type { Fields } from "../src/core/events.js";

const MAX_QUOTED_LENGTH = 40;

/** Blanks control characters, so that users' text cannot send escape codes or forge a line of output. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, " ");
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function firstFew(names: readonly string[], max = 5): string {
  return names.slice(0, max).join(", ") + (names.length > max ? ", …" : "");
}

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

export function hexNumber(value: number, digits: number): string {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}

export function recordRange(from: number, to: number): string {
  return from === to ? `record ${from}` : `records ${from} to ${to}`;
}

/** A value from the file, made short and safe for one line of a terminal. */
export function quote(value: string): string {
  const cut = value.length > MAX_QUOTED_LENGTH ? `${value.slice(0, MAX_QUOTED_LENGTH)}…` : value;
  return `"${cut.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (it) => `\\u{${it.codePointAt(0)?.toString(16)}}`)}"`;
}

/** For a format that is all ASCII, where any other character is damage. */
export function quoteAscii(text: string): string {
  return `"${text.slice(0, MAX_QUOTED_LENGTH).replace(/[^ -~]/g, "?")}${text.length > MAX_QUOTED_LENGTH ? "..." : ""}"`;
}

export function fieldsText(fields: Fields): string {
  const text = (value: unknown): string =>
    typeof value === "string" && /^[^\s"]+$/.test(value) ? value : JSON.stringify(value);
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return printable(given.map(([name, value]) => `${name}=${text(value)}`).join(" "));
}
