/** An ESLint rule against circles of imports. It counts type imports, which eslint-plugin-import passes over. */

import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import ts from "typescript";

/** @type {Map<string, {modifiedAt: number, imports: string[]}>} */
const known = new Map();

/** The files that a text imports by a relative path, each with its place in the text. */
function importsIn(text, file) {
  return ts.preProcessFile(text).importedFiles.flatMap(({ fileName, pos }) => {
    const target = resolve(dirname(file), fileName);
    const found =
      fileName.startsWith(".") &&
      [".ts", ".tsx", ".js"].map((end) => target.replace(/\.js$/, end)).find(existsSync);
    return found ? { file: found, pos } : [];
  });
}

function importsOf(file) {
  const modifiedAt = statSync(file).mtimeMs;
  if (known.get(file)?.modifiedAt !== modifiedAt)
    known.set(file, {
      modifiedAt,
      imports: importsIn(readFileSync(file, "utf8"), file).map((it) => it.file),
    });
  return known.get(file).imports;
}

/** The files from `file` to `goal`, or undefined if no imports lead there. */
function routeBetween(file, goal, visited) {
  if (file === goal) return [file];
  if (visited.has(file)) return undefined;
  visited.add(file);
  for (const next of importsOf(file)) {
    const route = routeBetween(next, goal, visited);
    if (route) return [file, ...route];
  }
  return undefined;
}

/** @type {import("eslint").Rule.RuleModule} */
export const noImportCycle = {
  meta: { type: "problem", schema: [], messages: { cycle: "This import leads back here: {{route}}." } },
  create: (context) => ({
    Program() {
      const { filename, sourceCode, cwd } = context;
      const visited = new Set();
      for (const { file, pos } of importsIn(sourceCode.text, filename)) {
        const route = routeBetween(file, filename, visited)?.map((it) => relative(cwd, it));
        if (route)
          context.report({
            loc: sourceCode.getLocFromIndex(pos),
            messageId: "cycle",
            data: { route: route.join(" > ") },
          });
      }
    },
  }),
};
