/** At each start, takes in the exports that lie in the site's folder and are new or have changed. */

import { readdirSync, statSync } from "node:fs";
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
    if (entry.isFile() && EXPORT_NAME.test(entry.name)) yield path;
    else if (entry.isDirectory() && depth < MAX_DEPTH && canRead(path))
      yield* exportsIn(path, skipped, depth + 1);
  }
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
