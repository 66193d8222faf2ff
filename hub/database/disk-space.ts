import { existsSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { isDiskFault } from "./database.js";

/** Below this the console warns. */
export const LOW_DISK_BYTES = 100 * 2 ** 20;
const RESERVE_BYTES = 2 ** 20;

export function freeBytes(path: string): number {
  const { bavail, bsize } = statfsSync(path);
  return bavail * bsize;
}

/**
 * Opening the database takes a little room, and so may a service's start. A file holds that room in reserve,
 * and gives it up if `start` finds the disk full.
 */
export async function withReserve<T>(path: string, start: () => Promise<T>): Promise<T> {
  let started: T;
  try {
    started = await start();
  } catch (error) {
    // The library words a lock folder that it cannot make as a locked database.
    const isFull = isDiskFault(error) || /database is locked|open (the )?database/.test(String(error));
    if (!isFull || !existsSync(path)) throw error;
    rmSync(path);
    return start();
  }
  try {
    if (!existsSync(path)) writeFileSync(path, Buffer.alloc(RESERVE_BYTES, 0xff));
  } catch {
    rmSync(path, { force: true });
  }
  return started;
}
