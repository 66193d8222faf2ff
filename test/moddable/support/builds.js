/** The builds of the checks. They share one folder that is kept, so a second run compiles only what changed. */

import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { folderOf, make } from "../../../boards/mcconfig.js";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));

const built = new Map();

/** @param {string} manifest from the root @returns {import("../../../boards/mcconfig.js").Build} */
export function buildOf(manifest, platform, config = []) {
  return { manifest: join(ROOT, manifest), platform, config, output: join(ROOT, "build/test"), quiet: true };
}

/** Builds an app for the simulator once in a run, with its console on. @returns {string} its mc.so */
export function desktopApp(manifest = "manifest.json") {
  if (!built.has(manifest)) {
    const build = buildOf(manifest, "lin", ["consoleDevice=console"]);
    make(build);
    built.set(manifest, join(folderOf(build, "bin"), "mc.so"));
  }
  return built.get(manifest);
}
