// npm run test:samples -- FOLDER: checks the product against outside samples, which the project does not hold.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { reportSkipped } from "../support/skip.js";

const [given] = process.argv.slice(2);
if (!given) {
  reportSkipped("test:samples", "give their folder, as in npm run test:samples -- ../shared");
  process.exit(0);
}
const folder = resolve(process.env.INIT_CWD ?? ".", given);
if (!["cards", "vectors"].every((part) => existsSync(join(folder, part)))) {
  console.error(`error: ${given} has no cards and vectors folders`);
  process.exit(2);
}
const files = readdirSync("test/samples").filter((name) => name.endsWith(".sample.js"));
const { status } = spawnSync("npx", ["ava", ...files.map((name) => join("test/samples", name))], {
  stdio: "inherit",
  env: { ...process.env, WICKET_SAMPLES: folder },
});
process.exit(status ?? 1);
