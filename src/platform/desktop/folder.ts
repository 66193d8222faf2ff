/** The unit's data folder, and the note that a crash leaves in it. */

import type { Directory } from "embedded:storage/files";
import Modules from "modules";
import type { Board } from "../../board/board.js";
import { messageOf } from "../../check.js";
import { decodeUtf8, encodeUtf8 } from "../../utf8.js";
import { configPath } from "../common/config.js";

/** The SDK gives this config value its name, and opens the folder by it. */
const FOLDER = configPath("files");
const CRASH_FILE = "crash.txt";
const LOCK_FILE = "in-use.pid";
const MAX_NOTE_BYTES = 512;

export function openFolder(): Directory {
  let folder;
  try {
    // Importing it opens the folder, which must not happen at preload.
    folder = Modules.importNow("embedded:storage/files") as Directory;
  } catch (error) {
    throw new Error(`cannot open the folder ${FOLDER} (${messageOf(error)}); make it first`, {
      cause: error,
    });
  }
  if (folder.status(LOCK_FILE).isFile())
    throw new Error(`${FOLDER} is in use by wicket sim; stop that, or remove ${LOCK_FILE}`);
  return folder;
}

export function noteCrash(folder: Directory, detail: string): void {
  const file = folder.openFile({ path: CRASH_FILE, mode: "w" });
  file.write(encodeUtf8(detail), 0);
  file.close();
}

/** Starting the simulator is its power-on. */
export function takeBootCause(folder: Directory): Pick<Board, "bootCause" | "bootDetail"> {
  if (!folder.status(CRASH_FILE).isFile()) return { bootCause: "power-on" };
  const file = folder.openFile({ path: CRASH_FILE });
  const note = new Uint8Array(MAX_NOTE_BYTES);
  const length = file.read(note, 0);
  file.close();
  folder.delete(CRASH_FILE);
  return { bootCause: "crash", bootDetail: decodeUtf8(note.subarray(0, length)) };
}
