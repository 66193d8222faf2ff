/** A unit's flash as a folder, with a file for each partition: an image, or what a simulator runs on. */

import { existsSync, readFileSync, readdirSync, readlinkSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { type FlashMemory, PARTITION_NAMES, blankFlash } from "../../offline/flash.js";
import type { PartitionName } from "../../src/board/board.js";
import { type FlashSize, LAYOUTS } from "../../src/store/index.js";
import { InputError } from "../errors.js";
import { readInputFile, writeOutputFile } from "../files/disk.js";
import { takeLock } from "../files/lock.js";

/** src/platform/desktop/folder.ts looks for it too. */
const LOCK_FILE = "in-use.pid";

export function partitionPath(folder: string, name: PartitionName): string {
  return join(folder, `${name}.bin`);
}

export function isUnitFolder(folder: string): boolean {
  return PARTITION_NAMES.some((name) => existsSync(partitionPath(folder, name)));
}

/** A partition with no file is blank. Unless `layout` is given the files tell it, and 8mb's are those of 4mb. */
export function readFlashFolder(folder: string, layout?: FlashSize): FlashMemory {
  const found = PARTITION_NAMES.filter((name) => existsSync(partitionPath(folder, name))).map(
    (name) =>
      [
        name,
        readInputFile(partitionPath(folder, name), LAYOUTS["16mb"][name].size, "partition image"),
      ] as const,
  );
  const fits = (size: FlashSize): boolean =>
    found.every(([name, bytes]) => bytes.length === LAYOUTS[size][name].size);
  const size = (layout ? [layout] : (Object.keys(LAYOUTS) as FlashSize[])).find(fits);
  if (!size)
    throw new InputError(
      layout
        ? `the .bin files in ${folder} do not have the sizes of the ${layout} layout; name theirs, or another folder`
        : `the .bin files in ${folder} do not have the sizes of one board's partitions; restore them from a backup`,
    );
  return {
    ...blankFlash(size),
    ...Object.fromEntries(found.map(([name, bytes]) => [name, new Uint8Array(bytes)])),
  };
}

export function writePartitions(folder: string, flash: FlashMemory, names: readonly PartitionName[]): void {
  for (const name of names) writeOutputFile(partitionPath(folder, name), flash[name], { secret: true });
}

/** Keeps both simulators and our other commands out, until the function that is returned is called. */
export function lockUnitFolder(folder: string): () => void {
  const unlock = takeLock(join(folder, LOCK_FILE), folder);
  const holder = mcsimWorkingIn(realpathSync(folder));
  if (holder === undefined) return unlock;
  unlock();
  throw new Error(`${folder} is in use by mcsim, process ${holder}; stop that`);
}

export function whileLocked(folder: string, work: () => void): void {
  const unlock = lockUnitFolder(folder);
  try {
    work();
  } finally {
    unlock();
  }
}

/**
 * Finds an mcsim process that is using the folder. The firmware there cannot write a lock file, as it has no
 * process id and no exit hook. It keeps the folder open, from before it checks our lock, and /proc shows
 * that.
 */
function mcsimWorkingIn(folder: string): string | undefined {
  const holdsFolder = (pid: string): boolean | undefined =>
    ifVisible(() => readdirSync(`/proc/${pid}/fd`))?.some(
      (fd) => ifVisible(() => readlinkSync(`/proc/${pid}/fd/${fd}`)) === folder,
    );
  return ifVisible(() => readdirSync("/proc"))
    ?.filter(
      (pid) => /^\d+$/.test(pid) && ifVisible(() => readFileSync(`/proc/${pid}/comm`, "utf8")) === "mcsim\n",
    )
    .find(holdsFolder);
}

/** Only Linux has /proc. Processes and their files come and go, and another user's cannot be seen. */
function ifVisible<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}
