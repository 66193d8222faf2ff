import { mkdirSync } from "node:fs";
import { messageOf } from "../../src/check.js";
import { InputError } from "../errors.js";

/** For a folder that will hold keys. One that exists keeps its permissions. */
export function makePrivateFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw new InputError(`cannot make the folder ${folder} (${messageOf(error)}); choose another`);
  }
}
