/** The parts of an update and of a crash that rest on the SDK: its ECDSA, its linker and its abort hook. */

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { signImage } from "#desk/update/firmware-image";
import { blankFlash } from "#offline/flash";
import { updateKeyPair } from "#offline/keys";
import { findBuildLabel } from "#src/board/build-label";
import { HEADER_BYTES, SIGNED_BYTES } from "#src/update/header";
import { VERSION } from "#src/version";
import { folderOf, linkModules } from "../../../boards/mcconfig.js";
import { eventually } from "../../mqtt/loopback.js";
import { imageOf } from "../../update/support.js";
import { buildOf } from "../support/builds.js";

const CURVE_ORDER = "FFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551";

/** @returns {[key: Buffer, header: Buffer, valid: boolean][]} */
function signatureCases() {
  return Array.from({ length: 12 }, (_, site) => {
    const siteKey = (fill) => ({ key: new Uint8Array(16).fill(fill), version: 1 });
    const keyOf = (fill) => Buffer.from(updateKeyPair(siteKey(fill)).publicKey, "hex");
    const header = signImage(imageOf(), siteKey(site)).upload.subarray(0, HEADER_BYTES);
    const flipped = (at) => header.map((byte, i) => (i === at ? byte ^ 1 : byte));
    const wrong = [
      flipped(5 * site),
      flipped(SIGNED_BYTES + 5 * site),
      Buffer.from(header).fill(site % 2 ? "00" : CURVE_ORDER, SIGNED_BYTES, "hex"),
    ];
    return [
      [keyOf(site), header, true],
      [keyOf(site + 1), header, false],
      ...wrong.map((it) => [keyOf(site), it, false]),
    ];
  }).flat();
}

export default {
  async "XS takes only the site's own signature, and a full heap locks the door before the restart"(rig) {
    const cases = signatureCases();
    const { cards } = blankFlash();
    cards.set(Buffer.concat([Buffer.of(cases.length), ...cases.flatMap(([key, header]) => [key, header])]));
    writeFileSync(join(rig.folder, "data/cards.bin"), cards);
    await rig.startReader();
    const { feed } = await rig.launch("test/moddable/chip-probe/manifest.json");
    assert.deepEqual(
      (await feed.waitFor({ event: "verdicts" })).verdicts,
      cases.map(([, , valid]) => valid),
    );
    const levels = () => [...readFileSync(join(rig.folder, "data/relay.levels"))];
    await eventually("the lock", () => levels().length > 1);
    assert.deepEqual(levels().slice(0, 2), [1, 0]);
  },

  "the linker leaves an ESP32's label in one piece, with its layout and wiring"() {
    const build = buildOf("boards/8mb/manifest.json", "esp32/nodemcu", ["doorContactPin=4", "rtc=none"]);
    linkModules(build);
    assert.deepEqual(findBuildLabel(readFileSync(join(folderOf(build, "tmp"), "mc.xs.c"), "latin1")), {
      version: VERSION,
      layout: "8mb",
      wiring:
        "doorContactPin=4 exitButtonActiveLow=true exitButtonPin=32 httpPort=80 lockWiring=fail-secure " +
        "readerModel=mf6201st readerReceivePin=26 readerTransmitPin=27 relayPin=25 rtcClockPin=22 rtcDataPin=21 " +
        "setupButtonActiveLow=true setupButtonPin=33 trust=secure",
    });
  },
};
