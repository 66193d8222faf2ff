/** What ESP-IDF and XS are finally given, once mcconfig has merged our files into the SDK's. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { RAM } from "#src/board/ram";
import { folderOf, linkModules } from "../../../boards/mcconfig.js";
import { optionsIn, requiredOptions } from "../../support/sdkconfig.js";
import { buildOf } from "../support/builds.js";

function checkBoard(layout, manifest) {
  const build = buildOf(manifest, "esp32/nodemcu");
  linkModules(build);
  const generated = (path) => readFileSync(join(folderOf(build, "tmp"), path), "utf8");
  const options = optionsIn(generated("xsProj-esp32/sdkconfig.mc"));
  for (const [name, value] of Object.entries(requiredOptions(layout)))
    assert.equal(options[name], value, name);
  const creation = [RAM.xsChunkBytes, 0, RAM.xsSlots, 0, RAM.xsStackSlots];
  assert.match(generated("makefile"), new RegExp(`-c ${creation.join(",")},`));
}

export default {
  "4 MB is built to the RAM budget, with no core dump": () => checkBoard("4mb", "manifest.json"),
  "so is 8 MB, with rollback too": () => checkBoard("8mb", "boards/8mb/manifest.json"),
  "so is 16 MB": () => checkBoard("16mb", "boards/16mb/manifest.json"),
};
