import { cpSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { scratch, wicket as run } from "../../support/command.js";

export { jsonLines, scratch } from "../../support/command.js";

export const FIXTURES = fileURLToPath(new URL("../../fixtures/site", import.meta.url));

/** A copy of the version-1 site. */
export function scratchSite(t) {
  const folder = scratch(t);
  cpSync(join(FIXTURES, "v1"), folder, { recursive: true });
  return folder;
}

/** Runs the command in `cwd`. No word of `line` has a space. */
export function wicket(cwd, line, input) {
  return run(line.split(" "), { cwd, input });
}
