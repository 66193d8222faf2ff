/** Installs the package in an empty folder, from `npm pack` and from a git URL, and uses it as a newcomer would. */

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { reportSkipped } from "../support/skip.js";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { linkModules, whyNoSdk } from "../../boards/mcconfig.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const TSC = createRequire(import.meta.url).resolve("typescript/bin/tsc");
const INSTALLED = "node_modules/wicket-mifare";
const STEPS = "card alice 1BEC07EC\nenrol alice\ntap alice 500ms\n";

const USES_THE_DRIVER = `
import { Reader, ReaderError } from "wicket-mifare";
import { trailerOf } from "wicket-mifare/mifare";
import { openReader } from "wicket-mifare/node";

export async function firstBlock(path: string): Promise<Uint8Array> {
  const reader: Reader = await openReader(path);
  // @ts-expect-error Without its types, this would pass.
  await reader.authKey("C", 0, new Uint8Array(6));
  return reader.read(0);
}
console.log(typeof Reader, typeof ReaderError, trailerOf(1));
`;

function run(cwd, command, args, input = "") {
  // What npm tells its scripts would lead an inner npm back to this project.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
  );
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, env, input, encoding: "utf8" });
  assert.equal(status, 0, `${command} ${args.join(" ")}:\n${stdout}${stderr}`);
  return stdout;
}

function linkExample(folder) {
  const app = join(folder, "app");
  const example = (name) => readFileSync(join(folder, INSTALLED, "examples/read-uid", name), "utf8");
  mkdirSync(app);
  writeFileSync(join(app, "main.js"), example("main.js"));
  writeFileSync(
    join(app, "manifest.json"),
    example("manifest.json").replace("../../src", `../${INSTALLED}/src`),
  );
  linkModules({
    manifest: join(app, "manifest.json"),
    platform: "esp32/nodemcu",
    output: join(folder, "build"),
    quiet: true,
  });
}

function tryInstall(how, folder, source) {
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  run(folder, "npm", ["install", "--prefer-offline", source]);

  writeFileSync(join(folder, "door.txt"), STEPS);
  assert.match(run(folder, "npx", ["--no", "wicket", "run", "door.txt"]), /1BEC07EC granted/);
  assert.match(run(folder, "npx", ["--no", "wicket", "sim"], STEPS), /1BEC07EC granted/);
  assert.match(run(folder, "npx", ["--no", "wicket", "demo"]), /unknown-card/);
  console.log(`ok    ${how}: npx wicket run, sim and demo`);

  writeFileSync(join(folder, "app.ts"), USES_THE_DRIVER);
  run(folder, process.execPath, [TSC, "--strict", "--module", "nodenext", "app.ts"]);
  assert.equal(run(folder, process.execPath, ["app.js"]), "function function 7\n");
  console.log(`ok    ${how}: the driver imports with its types`);

  if (whyNoSdk()) return reportSkipped(`${how}: a Moddable app with the driver's manifest`, whyNoSdk());
  linkExample(folder);
  console.log(`ok    ${how}: a Moddable app links with the driver's manifest`);
}

const scratch = mkdtempSync(join(tmpdir(), "wicket-install-"));
try {
  run(ROOT, "npm", ["pack", "--pack-destination", scratch]);
  tryInstall("npm pack", join(scratch, "packed"), join(scratch, readdirSync(scratch)[0]));
  if (!existsSync(join(ROOT, ".git"))) reportSkipped("git URL", "this is no git checkout");
  else tryInstall("git URL, last commit", join(scratch, "cloned"), `git+${pathToFileURL(ROOT)}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
