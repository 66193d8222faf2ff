/** Runs mcconfig from the SDK that MODDABLE names, with this package's TypeScript compiler. */

import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, delimiter, dirname, join, relative, resolve } from "node:path";
import { withFrozenConstants } from "./freeze.js";
import { withSharedMethods } from "./shared-methods.js";

const TSC = createRequire(import.meta.url).resolve("typescript/bin/tsc");
const SDK_HOST = process.platform === "darwin" ? "mac" : "lin";

/** @param {string} code a compiled module of the firmware */
export function forXs(code) {
  return withFrozenConstants(withSharedMethods(code));
}

/**
 * @typedef {object} Build
 * @property {string} manifest
 * @property {string} platform `lin` or `esp32/nodemcu`
 * @property {string} output
 * @property {string[]} [config] as `name=value`
 * @property {boolean} [debug]
 * @property {boolean} [quiet] shows the tools' output only in the error of one that fails
 */

/** @param {string} name */
export function sdkTool(name) {
  return join(process.env.MODDABLE ?? "", "build", "bin", SDK_HOST, "release", name);
}

/** @returns {string | undefined} */
export function whyNoSdk() {
  if (!process.env.MODDABLE) return "MODDABLE does not name a Moddable SDK";
  if (!modifiedAt(sdkTool("mcconfig"))) return `the SDK's tools are not built: no ${sdkTool("mcconfig")}`;
  return undefined;
}

/** @param {string} path */
function modifiedAt(path) {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

/** @param {string} command @param {string[]} args @param {Build} build */
export function run(command, args, { quiet }) {
  const PATH = [dirname(TSC), sdkTool(""), process.env.PATH].join(delimiter);
  const stdio = quiet ? "pipe" : ["ignore", process.stderr, process.stderr];
  const { status, error, stdout, stderr } = spawnSync(command, args, {
    env: { ...process.env, PATH },
    stdio,
  });
  if (error) throw new Error(`cannot run ${command}: ${error.message}`);
  if (status !== 0) throw new Error(`${basename(command)} failed${quiet ? `:\n${stdout}${stderr}` : ""}`);
}

/** Where mcconfig puts this build. @param {Build} build @param {"tmp" | "bin"} kind */
export function folderOf({ manifest, platform, output, debug }, kind) {
  const name = basename(dirname(resolve(manifest)));
  return resolve(output, kind, platform === "lin" ? "lin/mc" : platform, debug ? "debug" : "release", name);
}

/** @param {Build} build @param {string} target @param {string[]} more */
function mcconfig(build, target, ...more) {
  const { manifest, platform, output, config = [], debug } = build;
  mkdirSync(output, { recursive: true });
  // Never the default target, which ends every simulator and debugger on the machine.
  const args = [resolve(manifest), "-p", platform, "-o", resolve(output), "-t", target];
  run(sdkTool("mcconfig"), [...args, ...(debug ? ["-d"] : []), ...more, ...config], build);
}

/**
 * The makefile runs tsc once for each file, which takes minutes. This runs it once for all, with the options
 * that mcconfig wrote, and leaves each result, made fit for XS, where the makefile looks for it.
 * @param {Build} build
 */
function compileTypeScript(build) {
  const folder = folderOf(build, "tmp");
  const baseConfig = join(folder, "modules", "tsconfig-base.json");
  const rules = readFileSync(join(folder, "makefile"), "utf8").matchAll(/^\$\(TMP_DIR\)(\S+) : (\S+\.ts) /gm);
  const files = [...rules].map(([, result, source]) => ({ source, result: join(folder, result) }));
  const stale = files.filter(
    ({ source, result }) => modifiedAt(result) <= Math.max(modifiedAt(source), modifiedAt(baseConfig)),
  );
  if (stale.length === 0) return;

  const outDir = join(folder, "tsc-all");
  const project = join(folder, "tsconfig-all.json");
  const compilerOptions = { rootDir: "/", outDir };
  writeFileSync(
    project,
    JSON.stringify({ extends: baseConfig, compilerOptions, files: files.map((it) => it.source) }),
  );
  run(TSC, ["-p", project], build);
  for (const { source, result } of stale) {
    const compiled = join(outDir, source.replace(/\.ts$/, ".js"));
    mkdirSync(dirname(result), { recursive: true });
    const map = JSON.parse(readFileSync(`${compiled}.map`, "utf8"));
    writeFileSync(`${result}.map`, JSON.stringify({ ...map, sources: [relative(dirname(result), source)] }));
    writeFileSync(result, forXs(readFileSync(compiled, "utf8")));
  }
  rmSync(outDir, { recursive: true });
}

/** @param {Build} build */
function prepare(build) {
  mcconfig(build, "build");
  compileTypeScript(build);
}

/** `deploy` writes an ESP32's flash. @param {Build} build @param {"build" | "deploy"} target */
export function make(build, target = "build") {
  prepare(build);
  mcconfig(build, target, "-m");
}

/** All of an ESP32 build that needs no ESP-IDF: links the modules, and packs the resources. @param {Build} build */
export function linkModules(build) {
  prepare(build);
  const folder = folderOf(build, "tmp");
  const withoutIdf = ["IDF_PATH=/nonexistent", "IDF_VERSION=v6.0", "SDKCONFIG_H="];
  const targets = ["mc.xs.c", "mc.resources.c"].map((name) => join(folder, name));
  run("make", ["-f", join(folder, "makefile"), ...withoutIdf, ...targets], build);
}
