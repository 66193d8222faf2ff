/** Estimates an ESP32 image without ESP-IDF. "Flash" in docs/internals/figures.md gives the method and its error. */

import { readFileSync } from "node:fs";
import { join } from "node:path";

/** The rest of the slot covers the estimate's error. */
const MAX_SLOT_SHARE = 0.9;

/** Measured in an image linked with Moddable SDK 8.2.3 and ESP-IDF 6.0. */
const FIXED_PARTS = {
  "XS engine": 262_000,
  "The SDK's C modules": 95_000,
  "Supplicant, crypto, PHY and lwIP": 275_000,
  "The rest of ESP-IDF, and libc": 232_000,
  "The image's remainder": 9_120,
};

/** That image had neither of these. */
const ASSUMED_PARTS = {
  "Wi-Fi driver, assumed": 205_000,
  "ESP-IDF's update code, assumed": 30_000,
};

/** The size on the ESP32 of each type that the SDK's linker makes arrays of. */
const ELEMENT_BYTES = {
  txSlot: 16,
  "txSlot* const": 4,
  txID: 2,
  txU1: 1,
  txU4: 4,
  txScript: 36,
  xsHostBuilder: 12,
};

/** @typedef {Record<string, number>} Parts bytes, by the name of the part */

/** @param {number[]} numbers */
const sum = (numbers) => numbers.reduce((total, it) => total + it, 0);

/** @param {number} bytes */
const aligned = (bytes) => Math.ceil(bytes / 4) * 4;

/** @param {Parts} parts */
export const totalOf = (parts) => sum(Object.values(parts));

/** @param {number} bytes */
export const grouped = (bytes) => bytes.toLocaleString("en-US");

/** @param {string} code C @returns {{ name: string, bytes: number }[]} the static arrays that it defines */
function arraysOf(code) {
  const counts = new Map(Array.from(code.matchAll(/^#define (\w+) (\d+)$/gm), ([, name, n]) => [name, n]));
  const definitions = code.matchAll(/^static const (.+?) (\w+)\[(\w+)\][^=;\n]*= \{/gm);
  return Array.from(definitions, ([, type, name, count]) => {
    const bytes = ELEMENT_BYTES[type] * Number(counts.get(count) ?? count);
    if (Number.isNaN(bytes)) throw new Error(`cannot estimate the image: ${type} ${name}[${count}] is new`);
    return { name, bytes: aligned(bytes) };
  });
}

/** The compiler keeps one copy of equal literals. @param {string} code C */
function stringBytes(code) {
  const literals = new Set(code.match(/"(?:[^"\\\n]|\\.)*"/g));
  const characters = (literal) => literal.slice(1, -1).replace(/\\(?:x[\da-f]{2}|.)/gi, "?");
  return sum(Array.from(literals, (literal) => aligned(Buffer.byteLength(characters(literal)) + 1)));
}

/** @param {string} modules the text of mc.xs.c @param {string} resources that of mc.resources.c @returns {Parts} */
export function generatedParts(modules, resources) {
  const parts = { Slots: 0, Bytecode: 0, "Keys and tables": 0 };
  for (const { name, bytes } of arraysOf(modules)) {
    if (name === "gxHeap" || name === "gxStack") parts.Slots += bytes;
    else parts[name.startsWith("gxCode") ? "Bytecode" : "Keys and tables"] += bytes;
  }
  const missing = Object.keys(parts).find((name) => parts[name] === 0);
  if (missing) throw new Error(`cannot estimate the image: mc.xs.c has no ${missing.toLowerCase()}`);
  return {
    ...parts,
    Strings: stringBytes(modules),
    Resources: resources.match(/\b0x[\da-f]{2}\b/gi)?.length ?? 0,
  };
}

/** Without the assumed parts, to compare with a measured image. @param {string} folder @returns {Parts} */
export function linkedParts(folder) {
  const read = (name) => readFileSync(join(folder, name), "utf8");
  return { ...generatedParts(read("mc.xs.c"), read("mc.resources.c")), ...FIXED_PARTS };
}

/** @param {string} folder where the modules were linked @returns {Parts} */
export function estimateImage(folder) {
  return { ...linkedParts(folder), ...ASSUMED_PARTS };
}

/** @param {Parts} parts @param {number} slot bytes */
export function describeEstimate(parts, slot) {
  const total = totalOf(parts);
  const share = `${((100 * total) / slot).toFixed(1)}% of the slot's ${grouped(slot)}`;
  return [...Object.entries(parts), [`bytes in the image, estimated: ${share}`, total]]
    .map(([name, bytes]) => `${grouped(bytes).padStart(11)}  ${name}`)
    .join("\n");
}

/** @param {Parts} parts @param {number} slot bytes */
export function checkEstimate(parts, slot) {
  const excess = totalOf(parts) - Math.floor(MAX_SLOT_SHARE * slot);
  if (excess <= 0) return;
  throw new Error(
    `the estimated image is over ${100 * MAX_SLOT_SHARE}% of its slot, by ${grouped(excess)} bytes; remove code or resources`,
  );
}
