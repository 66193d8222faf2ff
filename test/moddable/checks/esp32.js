/** As far as an ESP32 build goes without ESP-IDF: no C is compiled, and nothing runs but the preload. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { checkModules } from "../../../boards/esp32.js";
import { folderOf, linkModules } from "../../../boards/mcconfig.js";
import { ROOT, buildOf } from "../support/builds.js";

const esp32Build = (manifest, ...config) => buildOf(manifest, "esp32/nodemcu", config);

function checkBuild(manifest, size) {
  const build = esp32Build(manifest);
  checkModules({ ...build, layout: size });
  const generated = (path) => readFileSync(join(folderOf(build, "tmp"), path), "utf8");

  const table = readFileSync(join(ROOT, `boards/partitions-${size}.csv`), "utf8");
  assert.equal(generated("xsProj-esp32/partitions.csv"), table);

  // Of two lines for one option, the later counts.
  const lines = generated("xsProj-esp32/sdkconfig.mc").matchAll(
    /^(?:# )?CONFIG_(\w+)(?:=(.*)| is not set)/gm,
  );
  const options = new Map([...lines].map(([, name, value]) => [name, value]));
  for (const name of ["EN", "INIT", "PANIC"]) assert.equal(options.get(`ESP_TASK_WDT_${name}`), "y", name);
  const sizes = [...options].filter(
    ([name, value]) => name.startsWith("ESPTOOLPY_FLASHSIZE_") && value === "y",
  );
  assert.deepEqual(sizes, [[`ESPTOOLPY_FLASHSIZE_${size.toUpperCase()}`, "y"]]);

  assert.match(generated("mc.defines.h"), /MODDEF_TASK_QUEUELENGTH \(32\)/);
  assert.match(generated("mc.defines.h"), /MODDEF_XS_ABORTHOOK \(1\)/);
  assert.match(generated("makefile"), /-p wicket\/main\.xsb/);
}

const WRONG_CONFIG = {
  "relayPin=none": /config relayPin must be a whole number from 0 to 39/,
  "relayPin=12": /config relayPin: GPIO 12 is pulled or driven during boot/,
  "doorContactPin=25": /config doorContactPin: GPIO 25 is already relayPin/,
  "exitButtonPin=34": /config exitButtonPin: GPIO 34 is an input with no pull-up/,
  "relaypin=4": /there is no config relaypin/,
  "doorContactPin=0": /config doorContactPin: GPIO 0 could be low at reset/,
  "ssid=club": /config ssid is the SDK's, which would wait for Wi-Fi/,
  "relayActiveLow=yes": /config relayActiveLow must be one of: true, false/,
  "lockWiring=safe": /config lockWiring must be one of: fail-secure, fail-safe/,
};

export default {
  "4mb links within 90% of its slot, with our partitions and the watchdog": () =>
    checkBuild("manifest.json", "4mb"),

  "8mb does too": () => checkBuild("boards/8mb/manifest.json", "8mb"),

  "16mb does too": () => checkBuild("boards/16mb/manifest.json", "16mb"),

  "config from the command line is taken, and a wrong value stops the build"() {
    linkModules(
      esp32Build("manifest.json", "relayPin=4", "relayActiveLow=true", "exitButtonPin=none", "rtc=none"),
    );
    for (const [setting, message] of Object.entries(WRONG_CONFIG))
      assert.throws(() => linkModules(esp32Build("manifest.json", setting)), message);
  },
};
