/** Reads and writes files that a user has named, with errors that say what to do. */

import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import { platform } from "node:process";
import { messageOf } from "../../src/check.js";
import { InputError } from "../errors.js";

const CHUNK_BYTES = 64 * 1024;
const OWNER_ONLY = 0o600;

/** The faults that lie with the path given. Any other, such as a full disk, is a failure and not wrong usage. */
const PATH_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file; check the path",
  ENOTDIR: "a part of the path is not a folder; check the path",
  EISDIR: "it is a folder; name a file",
  EACCES: "permission denied; check the permissions of the file and its folder",
  EPERM: "permission denied; check the permissions of the file and its folder",
  EROFS: "the disk is read-only; choose another folder",
  ELOOP: "its links form a loop; check the path",
  ENAMETOOLONG: "the name is too long; use a shorter one",
  ENXIO: "it cannot be opened as a file; name a file",
};

/** `what` names the kind of file in messages, without an article: "card list". */
export function readInputFile(path: string, maxBytes: number, what: string): Uint8Array {
  let bytes: Uint8Array | undefined;
  try {
    bytes = readUpTo(path, maxBytes);
  } catch (error) {
    const cause = PATH_FAULTS[codeOf(error)] ?? `${messageOf(error)}; check the file`;
    throw new InputError(`cannot read the ${what} ${path}: ${cause}`);
  }
  if (bytes) return bytes;
  throw new InputError(
    `the ${what} ${path} is over the limit of ${describeSize(maxBytes)}; check that it is the right file`,
  );
}

/** Replaces the file whole or not at all. A `secret` one can be read by its owner only. */
export function writeOutputFile(
  path: string,
  data: Uint8Array | string,
  options: { secret?: boolean } = {},
): void {
  try {
    const old = fs.statSync(path, { throwIfNoEntry: false });
    // A rename would put a plain file in the place of a pipe or a device.
    if (old && !old.isFile()) return fs.writeFileSync(path, data);
    // A rename would also get past a file's write protection, and replace a link instead of its target.
    if (old) fs.accessSync(path, fs.constants.W_OK);
    const target = old ? fs.realpathSync(path) : resolve(path);
    replaceFile(target, data, options.secret ? OWNER_ONLY : old && old.mode & 0o777);
  } catch (error) {
    throw writeError(path, error);
  }
}

export function writeError(path: string, error: unknown): Error {
  const code = codeOf(error);
  const fault = code === "ENOENT" ? "its folder does not exist; create it first" : PATH_FAULTS[code];
  if (fault) return new InputError(`cannot write ${path}: ${fault}`);
  const cause = code === "ENOSPC" ? "the disk is full; free some space" : messageOf(error);
  return new Error(`cannot write ${path}: ${cause}`, { cause: error });
}

/** Checks an output path early, before work that takes minutes. */
export function checkWritable(path: string): void {
  if (fs.existsSync(path) && fs.statSync(path).isDirectory())
    throw new InputError(`cannot write ${path}: it is a folder; name a file`);
  try {
    fs.accessSync(fs.existsSync(path) ? path : `${dirname(path)}/`, fs.constants.W_OK);
  } catch {
    throw new InputError(`cannot write ${path}; check that its folder exists and that you may write there`);
  }
}

/** For a folder that will hold keys. One that exists keeps its permissions. */
export function makePrivateFolder(folder: string): void {
  try {
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw new InputError(`cannot make the folder ${folder} (${messageOf(error)}); choose another`);
  }
}

/** Makes a new file's directory entry durable. Windows cannot open a folder, and does not need to. */
export function syncFolder(path: string): void {
  if (platform === "win32") return;
  const folder = fs.openSync(path, "r");
  fs.fsyncSync(folder);
  fs.closeSync(folder);
}

/** Returns undefined if there is more than `maxBytes`. */
function readUpTo(path: string, maxBytes: number): Uint8Array | undefined {
  const file = fs.openSync(path, "r");
  try {
    const stats = fs.fstatSync(file);
    if (stats.isFile() && stats.size > maxBytes) return undefined;
    // Pipes and devices state no size, so the bytes are counted as they come.
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    const parts: Buffer[] = [];
    for (let total = 0; total <= maxBytes;) {
      const count = fs.readSync(file, chunk);
      if (count === 0) return new Uint8Array(Buffer.concat(parts));
      parts.push(Buffer.from(chunk.subarray(0, count)));
      total += count;
    }
    return undefined;
  } finally {
    fs.closeSync(file);
  }
}

function replaceFile(target: string, data: Uint8Array | string, mode: number | undefined): void {
  const temporary = join(dirname(target), `.wicket-${randomBytes(6).toString("hex")}.tmp`);
  const file = fs.openSync(temporary, "wx", mode);
  try {
    try {
      fs.writeFileSync(file, data);
      fs.fsyncSync(file);
    } finally {
      fs.closeSync(file);
    }
    fs.renameSync(temporary, target);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
}

function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? "";
}

function describeSize(bytes: number): string {
  if (bytes % 2 ** 20 === 0) return `${bytes / 2 ** 20} MiB`;
  return bytes % 1024 === 0 ? `${bytes / 1024} KiB` : `${bytes} bytes`;
}
