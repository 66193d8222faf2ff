import { closeSync, fsyncSync, openSync, rmSync, writeFileSync } from "node:fs";
import { InputError } from "../errors.js";
import { writeError } from "../files/disk.js";

type Write = (text: string) => Promise<void>;

/**
 * The file is on the disk when this returns, or is gone if it throws. No file is overwritten, for an
 * earlier export may be the only copy of its records.
 */
export async function intoNewFile<T>(path: string, fill: (write: Write) => Promise<T>): Promise<T> {
  let file: number;
  try {
    file = openSync(path, "wx");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw writeError(path, error);
    throw new InputError(`cannot write ${path}: it exists, and no export is overwritten`, "choose-output");
  }
  try {
    const result = await fill(async (text) => writeFileSync(file, text));
    fsyncSync(file);
    closeSync(file);
    return result;
  } catch (error) {
    rmSync(path, { force: true });
    throw error;
  }
}
