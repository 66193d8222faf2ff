import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseDump } from "#desk/dumps/index";
import { toHex } from "#src/bytes";
import { scratch } from "../../support/command.js";

export const FORMAT_NAMES = ["raw", "eml", "json", "nfc", "mct"];

export const fixturePath = (name) => fileURLToPath(new URL(`../../fixtures/dumps/${name}`, import.meta.url));
export const fixture = (name) => new Uint8Array(readFileSync(fixturePath(name)));
export const fixtureText = (name) => readFileSync(fixturePath(name), "utf8").replaceAll("\r\n", "\n");
export const parseText = (text) => parseDump(Buffer.from(text));
export const blockHex = (bytes, block) => toHex(bytes.subarray(block * 16, block * 16 + 16));

/** Returns a function from a name to its path in a folder that lasts as long as the test. */
export function scratchFolder(t) {
  const folder = scratch(t);
  return (name = "") => join(folder, name);
}

export function refuses(t, work, message) {
  const error = t.throws(work, { name: "InputError", message });
  t.regex(error.message, /^[^\n]+; [^\n]+$/, "one line: a cause and a remedy");
}
