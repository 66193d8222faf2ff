/** Makes this process's disk fill up, or lose its power. It stands in for the `fs` functions that SQLite calls. */

import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import fc from "fast-check";

const real = { ...fs };
const BLOCK_BYTES = 4096;

export const disk = {
  /** How many more bytes fit. */
  room: Infinity,
  /** The power fails in the middle of this write from now. */
  writesLeft: Infinity,
  seed: 1,
};

/** For each open file, what its writes since the last sync have replaced. */
const unsynced = new Map();

function take(bytes) {
  if (bytes > disk.room)
    throw Object.assign(new Error("ENOSPC: no space left on device"), { code: "ENOSPC" });
  disk.room -= bytes;
}

/** Each write that was not synced is lost or kept, by chance. */
export function cutPower() {
  const writes = [...unsynced].flatMap(([fd, list]) => list.map((write) => ({ fd, ...write })));
  const isLost = fc.sample(fc.boolean(), { seed: disk.seed, numRuns: writes.length + 1 });
  for (const { fd, old, position } of writes.reverse())
    if (isLost.pop()) real.writeSync(fd, old, 0, old.length, position);
  process.kill(process.pid, "SIGKILL");
}

fs.writeSync = (fd, buffer, offset, length, position) => {
  if (typeof position !== "number") return real.writeSync(fd, buffer, offset, length, position);
  take(Math.max(0, position + length - real.fstatSync(fd).size));
  const old = Buffer.alloc(length);
  real.readSync(fd, old, 0, length, position);
  if (!unsynced.has(fd)) unsynced.set(fd, []);
  unsynced.get(fd).push({ old, position });
  if (--disk.writesLeft > 0) return real.writeSync(fd, buffer, offset, length, position);
  real.writeSync(fd, buffer, offset, length >> 1, position);
  cutPower();
};
fs.fsyncSync = (fd) => void unsynced.delete(fd);
fs.closeSync = (fd) => (unsynced.delete(fd), real.closeSync(fd));
fs.writeFileSync = (file, data, ...rest) => (
  take(Buffer.byteLength(data)),
  real.writeFileSync(file, data, ...rest)
);
fs.mkdirSync = (path, ...rest) => (real.existsSync(path) || take(BLOCK_BYTES), real.mkdirSync(path, ...rest));
fs.rmSync = (path, options) => {
  disk.room += real.statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  real.rmSync(path, options);
};
syncBuiltinESMExports();
