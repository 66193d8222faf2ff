/** The findings that a treasurer has written off, in the site's folder. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { checkInteger } from "../../src/check.js";
import { InputError } from "../errors.js";
import { syncFolder, writeOutputFile } from "../files/disk.js";
import { isObject, parseEditedJson } from "../files/json.js";
import { takeLock } from "../files/lock.js";
import { readTextFile } from "../files/text.js";
import { quote } from "../wording.js";
import { idsCoveredBy } from "./findings.js";
import type { Report, WriteOff } from "./report.js";

export const WRITE_OFFS_FILE = "write-offs.json";
const FORMAT = { format: "wicket-write-offs", formatVersion: 1 } as const;
const MAX_BYTES = 64 << 20;
const MAX_REASON_LENGTH = 500;

export function checkReason(reason: unknown): string {
  const text = typeof reason === "string" ? reason.trim() : "";
  if (text === "" || text.length > MAX_REASON_LENGTH)
    throw new RangeError(`a write-off needs a reason of 1 to ${MAX_REASON_LENGTH} characters`);
  return text;
}

export function checkFindingId(id: unknown): string {
  const digits = typeof id === "string" ? /^\[?([\da-f]{10})\]?$/i.exec(id.trim())?.[1] : undefined;
  if (!digits)
    throw new RangeError("a finding is named by the 10 hex digits that the report shows before it");
  return digits.toLowerCase();
}

function checkWriteOff(entry: unknown, index: number): WriteOff {
  try {
    if (!isObject(entry)) throw new RangeError('write it as { "finding": ..., "reason": ... }');
    if (entry.date !== undefined && typeof entry.date !== "string")
      throw new RangeError("the date must be text");
    // Other fields are a treasurer's own notes, and are kept.
    return { ...entry, finding: checkFindingId(entry.finding), reason: checkReason(entry.reason) };
  } catch (error) {
    throw new RangeError(`write-off ${index + 1}: ${(error as Error).message}`);
  }
}

export function readWriteOffs(folder: string): WriteOff[] {
  const path = join(folder, WRITE_OFFS_FILE);
  if (!existsSync(path)) return [];
  const text = readTextFile(path, MAX_BYTES, "file of write-offs");
  try {
    const file = parseEditedJson(text);
    if (!isObject(file) || file.format !== FORMAT.format || !Array.isArray(file.writeOffs))
      throw new RangeError(`it needs "format": "${FORMAT.format}" and a list "writeOffs"`);
    if (checkInteger("formatVersion", file.formatVersion, 1, 0xffff) > FORMAT.formatVersion)
      throw new RangeError("it was made by a newer Wicket; update this one");
    return file.writeOffs.map(checkWriteOff);
  } catch (error) {
    throw error instanceof RangeError ? new InputError(`${path}: ${error.message}`) : error;
  }
}

/** Writes off all of these findings of the report, or none. Returns all the site's write-offs. */
export function addWriteOffs(
  folder: string,
  report: Report,
  ids: readonly string[],
  note: Omit<WriteOff, "finding">,
): WriteOff[] {
  const reason = checkReason(note.reason);
  const findings = ids.flatMap((id) => {
    const covered = idsCoveredBy(report, id);
    if (covered.length > 0) return covered;
    throw new InputError(
      report.writtenOff.some(({ finding }) => finding === id)
        ? `the finding ${quote(id)} is written off already`
        : `these ledgers have no finding ${quote(id)}; give the same ledgers as for the report that showed it`,
    );
  });
  const path = join(folder, WRITE_OFFS_FILE);
  const unlock = takeLock(`${path}.pid`, path);
  try {
    const added = Array.from(new Set(findings), (finding) => ({ finding, ...note, reason }));
    const writeOffs = [...readWriteOffs(folder), ...added];
    writeOutputFile(path, `${JSON.stringify({ ...FORMAT, writeOffs }, undefined, 2)}\n`);
    syncFolder(folder);
    return writeOffs;
  } finally {
    unlock();
  }
}
