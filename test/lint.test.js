import { readFileSync } from "node:fs";
import test from "ava";
import { ESLint } from "eslint";

test("the linter refuses a circle of imports, a type import too, and an import against the layers", async (t) => {
  const eslint = new ESLint();
  async function rulesBrokenBy(filePath, line) {
    const [{ messages }] = await eslint.lintText(`${line}\n${readFileSync(filePath, "utf8")}`, { filePath });
    return messages.map(({ ruleId }) => ruleId).sort();
  }
  t.deepEqual(await rulesBrokenBy("src/core/relay.ts", ""), []);
  t.deepEqual(await rulesBrokenBy("src/core/relay.ts", 'export type { Unit } from "./unit.js";'), [
    "wicket/no-import-cycle",
  ]);
  for (const [file, above] of [
    ["src/operations/errors.ts", "../net/mqtt/topics.js"],
    ["src/controller.ts", "./operations/caller.js"],
  ])
    t.deepEqual(await rulesBrokenBy(file, `export type * from "${above}";`), ["no-restricted-imports"]);
});
