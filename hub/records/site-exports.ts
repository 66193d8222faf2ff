/** At each start, takes in the exports that lie in the site's folder and are new or have changed. */

import { closeSync, existsSync, openSync, readSync, readdirSync, statSync } from "node:fs";
import { join, relative } from "node:path";
import { InputError } from "../../desk/errors.js";
import { openLedger } from "../../desk/ledger/open.js";
import { counted } from "../../desk/wording.js";
import { isDiskFault } from "../database/database.js";
import type { Hub, Service } from "../hub.js";
import { hubFolder } from "../paths.js";
import { setting } from "../settings.js";
import { type Unit, unitsService } from "../units/units.js";
import { takeIn } from "./take-in.js";

const EXPORT_NAME = /\.jsonl$|-ledger\.bin$/i;
const SKIPPED_NAME = /^\.|^node_modules$|^before-restore-\d+$/;
const CSV = /\.csv$/i;
const LEDGER_CSV_START = /^\ufeff?seq,time,/;
const CSV_REASON =
  "a ledger's CSV is only for reading; export it as JSON Lines, or connect the board, which sends what it still holds";
const MAX_DEPTH = 3;

/** Each file's size and time when it was read, by its path in the folder. */
const TAKEN_IN = setting<Record<string, string>>("exportsTakenIn", {});

export interface LeftOut {
  file: string;
  reason: string;
}

function* exportsIn(folder: string, skipped: string, depth = 1): Generator<string> {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (SKIPPED_NAME.test(entry.name) || path === skipped) continue;
    if (entry.isFile() && (EXPORT_NAME.test(entry.name) || isLoneLedgerCsv(path))) yield path;
    else if (entry.isDirectory() && depth < MAX_DEPTH && canRead(path))
      yield* exportsIn(path, skipped, depth + 1);
  }
}

/** Beside JSON Lines of the same name, it holds nothing that would be missed. */
function isLoneLedgerCsv(path: string): boolean {
  if (!CSV.test(path) || existsSync(path.replace(CSV, ".jsonl"))) return false;
  const start = Buffer.alloc(16);
  try {
    const file = openSync(path, "r");
    readSync(file, start);
    closeSync(file);
  } catch {
    return false;
  }
  return LEDGER_CSV_START.test(start.toString());
}

function canRead(folder: string): boolean {
  try {
    return Boolean(readdirSync(folder));
  } catch {
    return false;
  }
}

/** The unit whose name stands in the path as a word, or else the site's only door. */
function unitSuggestedBy(file: string, units: Unit[]): Unit | undefined {
  const words = (text: string): string => ` ${text.toLowerCase().replace(/[^\p{L}\p{M}\p{N}]+/gu, " ")} `;
  const named = units
    .filter(({ name }) => words(file).includes(words(name)))
    .sort((a, b) => b.name.length - a.name.length);
  const doors = units.filter(({ kind }) => kind === "door");
  return named[0] ?? (doors.length === 1 ? doors[0] : undefined);
}

async function takeInFolder(hub: Hub): Promise<LeftOut[]> {
  const leftOut: LeftOut[] = [];
  for (const path of [...exportsIn(hub.folder, hubFolder(hub.folder))].sort()) {
    const file = relative(hub.folder, path);
    const { size, mtimeMs } = statSync(path);
    const stamp = `${size} ${mtimeMs}`;
    if (size === 0 || hub.settings.get(TAKEN_IN)[file] === stamp) continue;
    try {
      if (CSV.test(path)) throw new InputError(CSV_REASON);
      const presumed = unitSuggestedBy(file, hub.service(unitsService).all());
      const { read, added } = await takeIn(hub, await openLedger(path), presumed);
      hub.settings.set(TAKEN_IN, { ...hub.settings.get(TAKEN_IN), [file]: stamp });
      hub.log(`Took in ${file}: ${counted(read, "record")}, ${added} of them new.`);
    } catch (error) {
      if (!(error instanceof InputError || isDiskFault(error))) throw error;
      const { message } = error as Error;
      leftOut.push({ file, reason: message });
      hub.log(`${file} is not taken in whole: ${message}`);
    }
  }
  return leftOut;
}

/** Gives the files that could not be taken in whole. */
export const exportsService: Service<LeftOut[]> = { start: takeInFolder };
