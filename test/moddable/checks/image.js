/** `npm run firmware` and the size of an ESP32's image. */

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { APP_SLOTS } from "#src/store/index";
import { linkedParts, totalOf } from "../../../boards/estimate.js";
import { folderOf, linkModules } from "../../../boards/mcconfig.js";
import { reportSkipped } from "../../support/skip.js";
import { ROOT, buildOf } from "../support/builds.js";
import { StandInIdf } from "../support/idf.js";

/** The one commit whose image was linked with ESP-IDF, and what was measured there. */
const MEASURED = { commit: "5676db5", image: 1_845_120, modules: 947_000, resources: 25_000 };
const SLOT = APP_SLOTS["8mb"].size;

/** A folder that is kept, so that a second run compiles only what changed. */
const VARIANT = join(ROOT, "build/test/variant");

/** Runs the script on the 8mb firmware, with these additions to its manifest. */
function firmware(words, { additions = {}, env = process.env } = {}) {
  const manifest = join(VARIANT, "manifest.json");
  mkdirSync(VARIANT, { recursive: true });
  writeFileSync(manifest, JSON.stringify({ include: join(ROOT, "boards/8mb/manifest.json"), ...additions }));
  const args = [
    join(ROOT, "boards/build.js"),
    ...words.split(" "),
    "--manifest",
    manifest,
    "--output",
    VARIANT,
  ];
  return spawnSync(process.execPath, args, { env, encoding: "utf8" });
}

function assertFails({ status, stdout, stderr }, message) {
  assert.match(stderr.slice(-2000), message);
  assert.notEqual(status, 0);
  assert.equal(stdout, "");
}

const imageOf = (bytes, filler) => Buffer.alloc(bytes, filler).fill(0xe9, 0, 1);

export default {
  "the estimate is within 3% of the image that was measured"() {
    const archive = spawnSync("git", ["archive", MEASURED.commit], { cwd: ROOT, maxBuffer: 1 << 28 });
    if (archive.status !== 0) return reportSkipped("the next check", `git has no ${MEASURED.commit}`);
    const source = "build/test/measured";
    mkdirSync(join(ROOT, source), { recursive: true });
    execFileSync("tar", ["-x"], { cwd: join(ROOT, source), input: archive.stdout });
    execFileSync(process.execPath, ["web/build.js"], { cwd: join(ROOT, source) });
    const build = buildOf(`${source}/manifest.json`, "esp32/nodemcu");
    linkModules(build);

    const parts = linkedParts(folderOf(build, "tmp"));
    const modules = parts.Slots + parts.Bytecode + parts["Keys and tables"] + parts.Strings;
    // The fixed parts come from that image, so the computed ones must hold by themselves too.
    for (const [name, bytes] of Object.entries({
      image: totalOf(parts),
      modules,
      resources: parts.Resources,
    }))
      assert.ok(Math.abs(bytes / MEASURED[name] - 1) <= 0.03, `${name}: ${bytes}, not ${MEASURED[name]}`);
  },

  "--modules-only passes up to 90% of the slot, and fails above"() {
    const withBallast = (bytes) => {
      mkdirSync(VARIANT, { recursive: true });
      writeFileSync(join(VARIANT, "ballast.dat"), Buffer.alloc(bytes));
      return firmware("esp32-8mb --modules-only", { additions: { data: { "*": "./ballast" } } });
    };
    const [, estimate] = /([\d,]+) +bytes in the image/.exec(withBallast(1).stderr);
    const room = Math.floor(0.9 * SLOT) - Number(estimate.replaceAll(",", "")) + 1;
    assert.equal(withBallast(room).status, 0);
    assertFails(withBallast(room + 1), /over 90% of its slot, by 1 bytes/);
  },

  "a manifest can name neither a Wi-Fi network nor a layout that it does not have"() {
    const withConfig = (config) => firmware("esp32 --modules-only", { additions: { config } });
    assertFails(withConfig({ ssid: "club" }), /config ssid is the SDK's/);
    assertFails(withConfig({ layout: "4mb" }), /layout is 4mb, but the partition table is not/);
    assertFails(firmware("esp32-16mb --modules-only"), /needs the layout 16mb/);
    assertFails(firmware("esp32 layout=8mb"), /name chooses the layout/);
  },

  "only a fresh image that fits its slot is named or flashed"(rig) {
    const idf = new StandInIdf(join(rig.folder, "idf"));
    const flash = (outcome, more) =>
      firmware("esp32-8mb --flash", { env: { ...idf.next(outcome), ...more } });
    const good = imageOf(SLOT, 1);
    const { status, stdout, stderr } = flash({ image: good });
    assert.equal(status, 0, stderr.slice(-2000));
    const path = stdout.trim();
    assert.ok(readFileSync(path).equals(good) && idf.flashed.equals(good));

    for (const [outcome, message] of [
      [{}, /made no image/],
      [{ image: imageOf(SLOT + 1, 2), status: 1 }, /2,883,585 bytes, and its slot only 2,883,584/],
      [{ links: false, status: 1 }, /failed/],
      [{ image: Buffer.alloc(0) }, /no ESP32 image/],
      [{ image: good, status: 1 }, /idf.py build failed/],
    ]) {
      assertFails(flash(outcome), message);
      assert.deepEqual([existsSync(path), idf.flashed], [false, undefined]);
    }
    assertFails(flash({ links: false }, { UPLOAD_PORT: join(rig.folder, "gone") }), /is no serial port/);
  },
};
