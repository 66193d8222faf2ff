/**
 * The ESP32's platform code under Node. The SDK's own DS3231 driver and Digital class run too; only what the
 * SDK writes in C is replaced, by the chip below.
 */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { Relay } from "#src/core/relay";
import { ROOT } from "../support/builds.js";

const SDK_SCRIPTS = {
  "embedded:RTC/DS3231": "modules/drivers/peripherals/ds3231/ds3231.js",
  "embedded:io/digital": "modules/io/digital/digital.js",
};
const RTC_STATUS = 0x0f;

class Chip {
  /** The options of each pin that was opened, by GPIO. */
  gpios = new Map();
  /** A new DS3231 has its oscillator-stop flag set, and its 32 kHz output on. Undefined is no chip. */
  rtc = new Uint8Array(0x13).fill(0x88, RTC_STATUS, RTC_STATUS + 1);
  nvs = new Map();
  resetReason = "Power-On";
  /** What was asked of the pins, NVS and the slots, in order. */
  calls = [];
  global = { System: { restart: () => (this.resetReason = "Software") } };

  /** Starts the platform as the manifest configures it. */
  async boot(changes = {}) {
    const manifest = JSON.parse(readFileSync(join(ROOT, "manifest.json"), "utf8"));
    const config = { layout: "4mb", ...manifest.config, ...manifest.platforms.esp32.config, ...changes };
    const modules = { ...this.#nativeModules(), "mc/config": config };
    const exported = {};
    new Function("require", "module", "globalThis", await bundle())(
      (name) => modules[name] ?? {},
      exported,
      this.global,
    );
    this.gpios.clear();
    this.calls.length = 0;
    return exported.exports.openHost().board;
  }

  #nativeModules() {
    const { gpios, rtc, nvs, calls } = this;
    const registers = () => rtc ?? assert.fail("no answer on the bus");
    return {
      "embedded:io/digitalbank": class {
        static InputPullUp = 1;
        static Output = 8;
        constructor(options) {
          gpios.set(32 * options.bank + 31 - Math.clz32(options.pins), options);
          if (options.mode === 8) calls.push(`pin ${options.initialValue ? 1 : 0}`);
        }
        write(value) {
          calls.push(`pin ${value ? 1 : 0}`);
        }
      },
      "embedded:io/smbus": class {
        readUint8 = (register) => registers()[register];
        writeUint8 = (register, value) => registers().set([value], register);
        readBuffer = (register, into) => into.set(registers().subarray(register, register + into.length));
        writeBuffer = (register, bytes) => registers().set(bytes, register);
        close = () => undefined;
      },
      preference: {
        get: (domain, key) => (calls.push("nvs"), nvs.get(`${domain}.${key}`)),
        set: (domain, key, value) => (calls.push("nvs"), nvs.set(`${domain}.${key}`, value)),
        delete: (domain, key) => nvs.delete(`${domain}.${key}`),
      },
      "embedded:storage/flash": { open: ({ path }) => path },
      "embedded:update": { open: ({ partition }) => `update of ${partition}` },
      resetReason: () => ({ string: this.resetReason }),
    };
  }
}

async function bundle() {
  const locate = ({ path }) =>
    path in SDK_SCRIPTS ? { path: join(process.env.MODDABLE, SDK_SCRIPTS[path]) } : { path, external: true };
  const { outputFiles } = await build({
    entryPoints: [join(ROOT, "src/platform/esp32/host.ts")],
    bundle: true,
    write: false,
    format: "cjs",
    plugins: [{ name: "sdk", setup: ({ onResolve }) => onResolve({ filter: /^[^./]/ }, locate) }],
  });
  return outputFiles[0].text;
}

export default {
  async "a DS3231 that has stood still has no time until it is set, and a missing one is no clock"() {
    const chip = new Chip();
    const { rtc } = await chip.boot();
    assert.equal(rtc.time, undefined);
    const time = Date.UTC(2039, 1, 28, 23, 59, 58);
    rtc.time = time;
    assert.equal(chip.rtc[RTC_STATUS], 0x08);
    assert.equal((await chip.boot()).rtc.time, time);
    chip.rtc[RTC_STATUS] |= 0x80;
    assert.equal(rtc.time, undefined);

    assert.equal((await chip.boot({ rtc: "none" })).rtc, undefined);
    chip.rtc = undefined;
    assert.equal((await chip.boot()).rtc, undefined);
  },

  async "pins open with their level, polarity and pull-up, and one that is not wired is left alone"() {
    const chip = new Chip();
    const { pins, serial } = await chip.boot({ relayPin: "4", relayActiveLow: "true" });
    const onEdge = () => undefined;
    pins.output("relay", 1);
    pins.input("exitButton", onEdge);
    assert.equal(pins.input("doorContact", onEdge), undefined);
    assert.equal(pins.output("alarm", 0), undefined);
    assert.deepEqual([...chip.gpios.keys()], [4, 32]);

    const [relay, button] = chip.gpios.values();
    assert.deepEqual([relay.mode, relay.activeLow, relay.initialValue], [8, true, 0]);
    assert.equal(chip.calls.at(-1), "pin 1");
    assert.deepEqual([button.mode, button.activeLow, button.rises, button.falls], [1, true, 1, 1]);
    assert.equal(button.onReadable, onEdge);
    assert.deepEqual([serial.port, serial.transmit, serial.receive], [1, 27, 26]);
  },

  async "the lock is driven before NVS is touched, at a boot and at a crash"() {
    for (const [lockWiring, locked] of Object.entries({ "fail-secure": "pin 0", "fail-safe": "pin 1" })) {
      const chip = new Chip();
      const board = await chip.boot({ lockWiring });
      assert.deepEqual(chip.calls.splice(0), [locked, "nvs"]);
      new Relay(board).set(true);
      assert.notEqual(chip.calls.splice(0).at(-1), locked);
      chip.global.abort("memory full", undefined);
      assert.deepEqual(chip.calls, [locked, "nvs"]);
    }
  },

  async "only 8mb has a spare slot, and a restart on purpose is told from a crash"() {
    const chip = new Chip();
    assert.equal((await chip.boot()).slots, undefined);
    const { slots } = await chip.boot({ layout: "8mb" });
    assert.deepEqual(
      [slots.otadata, slots.running, slots.openSpare()],
      ["otadata", "running", "update of nextota"],
    );
    slots.restart();
    assert.equal((await chip.boot()).bootCause, "restart");
  },

  async "each reset reason of the SDK has its cause, and a crash is told once"() {
    const source = join(process.env.MODDABLE, "build/devices/esp32/modules/resetReason/resetReason.js");
    const chip = new Chip();
    const causes = [];
    for (chip.resetReason of JSON.parse(/\[[^\]]+\]/.exec(readFileSync(source, "utf8"))[0]))
      causes.push((await chip.boot()).bootCause);
    // In the order of ESP-IDF's esp_reset_reason_t.
    const expected =
      "unknown power-on restart unknown crash watchdog watchdog watchdog unknown brown-out unknown";
    assert.equal(causes.join(" "), expected);

    chip.resetReason = "Software";
    chip.global.abort("memory full", undefined);
    const { bootCause, bootDetail } = await chip.boot();
    assert.deepEqual([bootCause, bootDetail], ["crash", "memory full"]);
    assert.equal((await chip.boot()).bootCause, "unknown");
  },
};
