/** The linter keeps desk/ a library, and the desktop's folders apart. */

import test from "ava";
import { ESLint } from "eslint";

const eslint = new ESLint();

async function isRestricted(filePath, code) {
  const [{ messages }] = await eslint.lintText(code, { filePath });
  return messages.some(({ ruleId }) => ruleId?.startsWith("no-restricted-"));
}

const importing = (path) => `export { name } from "${path}";`;

test("each import that runs the wrong way is refused", async (t) => {
  for (const [file, path] of [
    ["desk/site/a.ts", "../../cli/output.js"],
    ["desk/site/a.ts", "../../host-sim/world.js"],
    ["desk/a.ts", "#sim/world"],
    ["host-sim/a.ts", "../desk/errors.js"],
    ["host-sim/node/bench/a.ts", "../../../cli/output.js"],
    ["host-sim/node/a.ts", "#desk/errors"],
    ["offline/a.ts", "../host-sim/world.js"],
    ["offline/a.ts", "../desk/errors.js"],
    ["src/store/a.ts", "../../offline/keys.js"],
    ["web/admin/a.ts", "../../cli/output.js"],
  ])
    t.true(await isRestricted(file, importing(path)), `${file} imports ${path}`);
  t.false(await isRestricted("desk/site/a.ts", importing("../../offline/keys.js")));
});

test("desk/ cannot reach the terminal or the environment", async (t) => {
  for (const code of [
    "console.log(1);",
    "process.exit(1);",
    "globalThis.process.exit(1);",
    'export { env } from "node:process";',
    importing("commander"),
    importing("node:readline/promises"),
  ])
    t.true(await isRestricted("desk/a.ts", code), code);
  t.false(await isRestricted("desk/a.ts", 'export { platform } from "node:process";'));
});
