/** Reads a partition table in ESP-IDF's CSV form. */

import { readFileSync } from "node:fs";

/** @param {string} text such as 0x1000, 64K or 1M */
function bytesOf(text) {
  const [, digits, unit] = /^(.*?)([KM]?)$/i.exec(text);
  return Number(digits) * { "": 1, K: 1 << 10, M: 1 << 20 }[unit.toUpperCase()];
}

/** @param {string} path @returns {string[][]} name, type, subtype, offset and size of each partition */
export function readPartitions(path) {
  return readFileSync(path, "utf8")
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line && !line.startsWith("#"))
    .map((line) => line.split(/\s*,\s*/).slice(0, 5));
}

/** The smallest app slot, since an image may come to lie in any. @param {string} path */
export function slotBytes(path) {
  const sizes = readPartitions(path).flatMap(([, type, , , size = ""]) =>
    type === "app" ? bytesOf(size) : [],
  );
  if (sizes.length > 0 && sizes.every((size) => size > 0)) return Math.min(...sizes);
  throw new Error(`${path} must have an app partition, and a size for each`);
}
