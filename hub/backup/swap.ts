/** The last step of a restore. A folder's name says how far it has come, so the next start can finish it. */

import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { syncFolder } from "../../desk/files/disk.js";
import { HUB_FOLDER, hubFolder } from "../paths.js";
import { ARCHIVED_DATABASE, ARCHIVED_WAL } from "./archive.js";

export function stageOf(folder: string, stage: "unpacking" | "checked" | "placing" | "replaced"): string {
  return join(hubFolder(folder), `restore-${stage}`);
}

/** Returns the folder to which it has moved the files that were there before, if there were any. */
export function finishRestore(folder: string): string | undefined {
  const [checked, placing, replaced] = (["checked", "placing", "replaced"] as const).map((it) =>
    stageOf(folder, it),
  );
  const filesOf = (stage: string): string[] => readdirSync(stage).filter((name) => name !== HUB_FOLDER);
  rmSync(stageOf(folder, "unpacking"), { recursive: true, force: true });

  if (existsSync(checked)) {
    mkdirSync(replaced, { recursive: true, mode: 0o700 });
    // The old WAL above all must be gone before the new database comes, or it would be played into it.
    for (const name of [...filesOf(checked), ARCHIVED_DATABASE, ARCHIVED_WAL])
      moveIfThere(join(folder, name), join(replaced, basename(name)));
    for (const changed of [folder, replaced, hubFolder(folder)]) syncFolder(changed);
    renameSync(checked, placing);
  }
  if (!existsSync(placing)) return undefined;

  for (const name of [...filesOf(placing), ARCHIVED_DATABASE, ARCHIVED_WAL])
    moveIfThere(join(placing, name), join(folder, name));
  for (const changed of [folder, hubFolder(folder)]) syncFolder(changed);
  const kept = keep(replaced, folder);
  rmSync(placing, { recursive: true });
  return kept;
}

function moveIfThere(from: string, to: string): void {
  if (existsSync(from)) renameSync(from, to);
}

function keep(replaced: string, folder: string): string | undefined {
  if (!existsSync(replaced) || readdirSync(replaced).length === 0)
    return void rmSync(replaced, { recursive: true, force: true });
  for (let number = 1; ; number++) {
    const kept = join(folder, `before-restore-${number}`);
    if (existsSync(kept)) continue;
    renameSync(replaced, kept);
    return kept;
  }
}
