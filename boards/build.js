/** `npm run firmware`: builds the firmware, or another app's manifest, with the Moddable SDK. */

import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { buildImage, checkModules } from "./esp32.js";
import { folderOf, make, whyNoSdk } from "./mcconfig.js";

const USAGE = `Usage: npm run firmware -- esp32|esp32-8mb|esp32-16mb|desktop [options] [NAME=VALUE]...

  esp32            4 MB of flash; updated over USB
  esp32-8mb        8 MB or more; updated over the network too (recommended)
  esp32-16mb       16 MB, with ten times the stores; updated over USB

  NAME=VALUE       replaces a value of the manifest's config
  --flash          writes the build to the ESP32 at UPLOAD_PORT
  --modules-only   checks an ESP32 build without ESP-IDF, and estimates the image's size
  --debug          builds for xsbug
  --manifest FILE  builds this manifest instead
  --output DIR     builds here and not in ./build

It prints the path of what it built: for an ESP32, the image that "wicket update" takes.`;

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

const BOARDS = new Map([
  ["esp32", { platform: "esp32/nodemcu", manifest: here("../manifest.json") }],
  ["esp32-8mb", { platform: "esp32/nodemcu", manifest: here("8mb/manifest.json"), layout: "8mb" }],
  ["esp32-16mb", { platform: "esp32/nodemcu", manifest: here("16mb/manifest.json"), layout: "16mb" }],
  ["desktop", { platform: "lin", manifest: here("../manifest.json") }],
]);

function readArguments() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      flash: { type: "boolean" },
      "modules-only": { type: "boolean" },
      debug: { type: "boolean" },
      manifest: { type: "string" },
      output: { type: "string" },
    },
  });
  const { flash, "modules-only": modulesOnly, ...options } = values;
  const [board, ...config] = positionals;
  if (!BOARDS.has(board)) throw new Error("name a board");
  const stray = config.find((setting) => !/^\w+=/.test(setting));
  if (stray) throw new Error(`expected NAME=VALUE, not "${stray}"`);
  if (board !== "desktop" && config.some((setting) => setting.startsWith("layout=")))
    throw new Error("the board's name chooses the layout");
  if (board === "desktop" && (flash || modulesOnly)) throw new Error("that option is for an ESP32");
  if (flash && modulesOnly) throw new Error("--modules-only leaves nothing to flash");
  return { build: { ...BOARDS.get(board), output: "build", config, ...options }, flash, modulesOnly };
}

/** @returns {string} the path of what was built */
function perform({ build, flash, modulesOnly }) {
  const obstacle = whyNoSdk();
  if (obstacle) throw new Error(obstacle);
  if (modulesOnly) return checkModules(build);
  if (build.platform === "lin") {
    make(build);
    return join(folderOf(build, "bin"), "mc.so");
  }
  const { IDF_PATH, UPLOAD_PORT } = process.env;
  if (!IDF_PATH) throw new Error("IDF_PATH is not set: source ESP-IDF's export.sh, or pass --modules-only");
  // The SDK would look for another board, and flash that.
  if (flash && UPLOAD_PORT && !statSync(UPLOAD_PORT, { throwIfNoEntry: false })?.isCharacterDevice())
    throw new Error(`UPLOAD_PORT is ${UPLOAD_PORT}, which is no serial port; plug the board in`);
  const image = buildImage(build);
  if (flash) make(build, "deploy");
  return image;
}

let request;
try {
  request = readArguments();
  // The npm package has the admin page ready built, and not its sources.
  if (existsSync(here("../web/build.js"))) await import("../web/build.js");
  console.log(perform(request));
} catch (error) {
  console.error(request ? error.message : `${error.message}\n\n${USAGE}`);
  process.exitCode = request ? 1 : 2;
}
