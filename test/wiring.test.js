/** The checks that run when an ESP32 build preloads its config, here under Node with no SDK. */

import { readFileSync } from "node:fs";
import test from "ava";
import { buildSync } from "esbuild";

const MANIFEST = JSON.parse(readFileSync("manifest.json", "utf8"));
const [{ text: BUNDLE }] = buildSync({
  entryPoints: ["src/platform/esp32/wiring.ts"],
  bundle: true,
  write: false,
  format: "cjs",
  external: ["mc/config"],
}).outputFiles;

function preload(changes) {
  const config = { ...MANIFEST.config, ...MANIFEST.platforms.esp32.config, ...changes };
  new Function("require", "module", BUNDLE)(() => config, {});
}

const STRAPPED = [0, 2, 5, 12, 14, 15];

function pinsTakenFor(role, activeLow) {
  const polarity = activeLow === undefined ? {} : { [`${role}ActiveLow`]: activeLow };
  return STRAPPED.filter((pin) => {
    try {
      preload({ [`${role}Pin`]: pin, ...polarity });
      return true;
    } catch (error) {
      if (!error.message.startsWith(`config ${role}Pin: GPIO ${pin} `)) throw error;
      return false;
    }
  });
}

test("a pin that is read or moved at reset takes only a wire that suits it", (t) => {
  for (const role of ["readerTransmit", "readerReceive", "rtcData", "rtcClock"])
    t.deepEqual(pinsTakenFor(role), [5, 14, 15], role);
  for (const [role, activeHigh, activeLow = activeHigh] of [
    ["relay", []],
    ["alarm", [2, 12], []],
    ["buzzer", [2, 5, 12, 14, 15], [0, 5, 14, 15]],
    ["led", [2, 5, 12, 14, 15], [0, 5, 14, 15]],
    ["readerReset", [5, 14, 15]],
    ["exitButton", [5, 14, 15]],
    ["setupButton", [5, 14, 15]],
    ["doorContact", [5, 14, 15]],
  ])
    t.deepEqual([pinsTakenFor(role, false), pinsTakenFor(role, true)], [activeHigh, activeLow], role);
});

test("a refused strapping pin says what would go wrong", (t) => {
  t.throws(() => preload({ doorContactPin: "0" }), { message: /starts the bootloader/ });
  t.throws(() => preload({ readerReceivePin: "12" }), { message: /1\.8 V/ });
  t.throws(() => preload({ ledPin: "2", ledActiveLow: "true" }), { message: /flashing over USB/ });
});

test("config that Wicket does not read is refused by name, and its value is not shown", (t) => {
  t.notThrows(() => preload({ tls: { ECDHE_RSA: true }, format: "RGB565LE", rotation: 0, layout: "8mb" }));
  for (const [name, message] of [
    ["ssid", /config ssid .*wait for Wi-Fi.*admin page/],
    ["password", /config password .*admin page/],
    ["sntp", /config sntp .*timeServer/],
    ["tls", /config tls /],
    ["lockwiring", /there is no config lockwiring; use .*lockWiring/],
    ["relaypin", /there is no config relaypin; use .*relayPin/],
    ["readerDevice", /there is no config readerDevice/],
    ["constructor", /there is no config constructor/],
  ]) {
    const error = t.throws(() => preload({ [name]: "hunter2" }), { message }, name);
    t.notRegex(error.message, /hunter2/);
  }
});
