/** Builds the addon from the SDK that MODDABLE names and from dist/. The folder is kept, as the engine takes a minute. */

import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { forXs, sdkTool } from "../../../boards/mcconfig.js";

const HERE = fileURLToPath(new URL(".", import.meta.url));
const ROOT = join(HERE, "../../..");
const OUT = join(ROOT, "build/metered");
const MODULES = join(OUT, "modules");
/** Only the keys and tables count here: each machine is given its own sizes. */
const CREATION = "0,0,0,0,0,32,32,53,3,1024,17,0,inside/start,0";

const modifiedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const run = (command, ...args) => execFileSync(command, args, { cwd: HERE, stdio: "pipe", encoding: "utf8" });

/** Does nothing if only the file's time has changed, as linking takes a while. */
function compile(name, file, result) {
  const text = readFileSync(file, "utf8");
  const code = file.endsWith(".ts") ? ts.transpile(text, { target: "es2022", module: "es2022" }) : text;
  const [source, copy] = [name.startsWith("wicket/") ? forXs(code) : code, `${result}.js`];
  if (modifiedAt(result) && ts.sys.readFile(copy) === source) return;
  rmSync(result, { force: true });
  writeFileSync(copy, source);
  run(sdkTool("xsc"), copy, "-c", "-e", "-o", dirname(result), "-r", basename(name));
}

/** @returns {[name: string, file: string][]} */
function sources() {
  const under = (folder, prefix) =>
    readdirSync(folder, { recursive: true })
      .filter((path) => path.endsWith(".js"))
      .map((path) => [`${prefix}/${path.slice(0, -".js".length)}`, join(folder, path)]);
  const examples = join(process.env.MODDABLE, "examples/io");
  return [
    ...under(join(ROOT, "dist/src"), "wicket"),
    ...under(join(HERE, "inside"), "inside"),
    ...under(join(HERE, "sdk"), "."),
    ["wicket/platform/common/timers", join(ROOT, "src/platform/common/timers.ts")],
    ["httpserver", join(examples, "listener/httpserver/httpserver.js")],
    ["mqttclient", join(examples, "tcp/mqttclient/mqttclient.js")],
  ];
}

export function buildAddon() {
  const modules = sources().map(([name, file]) => {
    const result = join(MODULES, `${name}.xsb`);
    mkdirSync(dirname(result), { recursive: true });
    if (modifiedAt(result) < modifiedAt(file)) compile(name, file, result);
    return result;
  });
  if (modules.some((file) => modifiedAt(file) > modifiedAt(join(OUT, "mc.xs.c"))))
    run(sdkTool("xsl"), "-b", MODULES, "-o", OUT, "-p", "inside/start.xsb", "-c", CREATION, ...modules);
  run("make", "-j2", `OUT=${OUT}`, `NODE_INCLUDE=${join(process.execPath, "../../include/node")}`);
  return createRequire(import.meta.url)(join(OUT, "machine.node"));
}
