/** Installs the package in an empty folder, from `npm pack` and from a git URL, and uses it as a newcomer would. */

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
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
import { Client } from "../hub/support/client.js";
import { reportSkipped } from "../support/skip.js";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath, pathToFileURL } from "node:url";
import { linkModules, whyNoSdk } from "../../boards/mcconfig.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const TSC = createRequire(import.meta.url).resolve("typescript/bin/tsc");
const INSTALLED = "node_modules/wicket-mifare";
const DEMO_LIMIT_MS = 300_000;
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

async function tryHubDemo(folder) {
  const command = join(folder, "node_modules/.bin/wicket");
  const child = spawn(process.execPath, [command, "hub", "--demo", "--listen", "127.0.0.1:0"], {
    cwd: folder,
    stdio: ["ignore", "pipe", "inherit"],
    timeout: DEMO_LIMIT_MS,
  });
  const closed = once(child, "close");
  let said = "";
  child.stdout.on("data", (text) => (said += text));
  async function until(condition) {
    while (!(await condition())) {
      assert.equal(child.exitCode ?? child.signalCode, null, `the demo has ended:\n${said}`);
      await sleep(100);
    }
  }
  try {
    await until(() => /Password: +\S+\n/.test(said));
    const admin = new Client(/listening on (\S+)/.exec(said)[1]);
    assert.match(await admin.get("/console.js"), /Sign in/);
    await admin.post("/api/session", { name: "admin", password: /Password: +(\S+)/.exec(said)[1] });
    await until(
      async () => (await admin.get("/api/units")).units.filter(({ online }) => online).length === 5,
    );
    assert.ok((await admin.get("/api/members")).total > 250);
  } finally {
    child.kill();
    await closed;
  }
}

async function tryInstall(how, folder, source) {
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  run(folder, "npm", ["install", "--prefer-offline", source]);

  writeFileSync(join(folder, "door.txt"), STEPS);
  assert.match(run(folder, "npx", ["--no", "wicket", "run", "door.txt"]), /1BEC07EC granted/);
  assert.match(run(folder, "npx", ["--no", "wicket", "sim"], STEPS), /1BEC07EC granted/);
  assert.match(run(folder, "npx", ["--no", "wicket", "demo"]), /unknown-card/);
  console.log(`ok    ${how}: npx wicket run, sim and demo`);

  await tryHubDemo(folder);
  console.log(`ok    ${how}: wicket hub --demo serves its console, with five units online`);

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
  await tryInstall("npm pack", join(scratch, "packed"), join(scratch, readdirSync(scratch)[0]));
  if (!existsSync(join(ROOT, ".git"))) reportSkipped("git URL", "this is no git checkout");
  else await tryInstall("git URL, last commit", join(scratch, "cloned"), `git+${pathToFileURL(ROOT)}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
