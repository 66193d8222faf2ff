import { execFile } from "node:child_process";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const MAIN = fileURLToPath(import.meta.resolve("#cli/main"));
export const FIXTURES = fileURLToPath(new URL("../fixtures/site", import.meta.url));

export function scratch(t) {
  const folder = mkdtempSync(join(tmpdir(), "wicket-site-"));
  t.teardown(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** A copy of the version-1 site. */
export function scratchSite(t) {
  const folder = scratch(t);
  cpSync(join(FIXTURES, "v1"), folder, { recursive: true });
  return folder;
}

/** Runs the command in `cwd`. No word of `line` has a space. */
export function wicket(cwd, line, input = "") {
  return new Promise((resolve) => {
    const child = execFile(process.execPath, [MAIN, ...line.split(" ")], { cwd }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
    child.stdin.end(input);
  });
}

export function jsonLines(text) {
  return text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}
