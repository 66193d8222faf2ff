/** JSON from outside, which may be anything. */

import { messageOf } from "../../src/check.js";
import { quote } from "../wording.js";
import { lineNumberAt } from "./text.js";

const NAMES_AND_BRACES = /("(?:[^"\\]|\\.)*")(\s*:)?|[{}]/g;

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Returns undefined for anything but a JSON object of at most `maxBytes`. */
export function objectIn(bytes: Uint8Array, maxBytes: number): Record<string, unknown> | undefined {
  try {
    const json: unknown = bytes.length <= maxBytes && JSON.parse(Buffer.from(bytes).toString());
    return isObject(json) ? json : undefined;
  } catch {
    return undefined;
  }
}

/** For JSON that people edit. Throws a RangeError that gives the line. */
export function parseEditedJson(text: string): unknown {
  const fault = (offset: number, cause: string): RangeError =>
    new RangeError(`line ${lineNumberAt(text, offset)}: ${cause}`);
  if (text.includes("\ufffd")) throw fault(text.indexOf("\ufffd"), "this is not UTF-8; save it as UTF-8");
  if (!isJson(text)) {
    throw new RangeError(
      `line ${lineOfJsonFault(text)}: this is not JSON; check the commas, quotes and brackets up to here`,
    );
  }
  // JSON.parse keeps the last of two equal names, so a pasted door would silently replace another.
  const scopes: Set<string>[] = [];
  for (const { 0: token, 1: name, 2: colon, index } of text.matchAll(NAMES_AND_BRACES)) {
    if (token === "{") scopes.push(new Set());
    else if (token === "}") scopes.pop();
    else if (colon) {
      const [names, decoded] = [scopes[scopes.length - 1], JSON.parse(name)];
      if (names.has(decoded)) throw fault(index, `${quote(decoded)} is given twice; remove or rename one`);
      names.add(decoded);
    }
  }
  return JSON.parse(text);
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Whether the text is a prefix of valid JSON. */
function isWellBegun(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch (error) {
    const message = messageOf(error);
    return message.includes("end of JSON") || Number(/position (\d+)/.exec(message)?.[1]) >= text.length;
  }
}

/** Not every message of JSON.parse has a position, so look for the longest start that it accepts. */
export function lineOfJsonFault(text: string): number {
  let [good, bad] = [0, text.trimEnd().length];
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    if (isWellBegun(text.slice(0, middle))) good = middle;
    else bad = middle;
  }
  return lineNumberAt(text, good);
}
