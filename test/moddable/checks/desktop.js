import assert from "node:assert/strict";
import { readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { LAYOUTS } from "#src/store/index";

export default {
  async "timers and flash keep their contract, and a throw in onReadable is the next boot's cause"(rig) {
    await rig.startReader();
    const { feed } = await rig.launch("test/moddable/probe/manifest.json");
    const { timers, flash } = await feed.waitFor({ event: "probe" });
    assert.deepEqual(timers, {
      idle: 0,
      once: 1,
      stopped: 0,
      postponed: 0,
      closesItself: 1,
      restarted: 50,
    });
    assert.deepEqual(flash, { written: 0x33, kept: 0x33, erased: 0xff });
    const detail = "TypeError: thrown in onReadable";
    await feed.waitFor({ crash: detail });

    await (await rig.boot()).feed.waitFor({ event: "boot", cause: "crash", detail });
    await (await rig.boot()).feed.waitFor({ event: "boot", cause: "power-on" });
  },

  async "an empty folder takes the build's layout, and a build of another layout runs on it"(rig) {
    await rig.startReader();
    await (await rig.launch("boards/16mb/manifest.json")).feed.waitFor({ event: "boot" });
    await rig.boot();
    assert.equal(statSync(join(rig.folder, "data/ledger.bin")).size, LAYOUTS["16mb"].ledger.size);
  },

  async "the console answers a wrong line with an error, and goes on"(rig) {
    const unit = await rig.boot();
    unit.type('nonsense\n[]\n{"input":"relay","active":true}\n');
    await unit.feed.waitForSeries([
      { error: /JSON object/ },
      { error: /give "call"/ },
      { error: /input must be/ },
    ]);
    // In pieces, as a pseudo-terminal holds only 4 KB. Each is answered by nothing, so the reader sets the pace.
    for (let piece = 0; piece < 5; piece++) {
      unit.type("x".repeat(2000));
      await rig.reader.feed.waitForSeries(Array(3).fill({ event: "exchange" }), rig.reader.feed.mark);
    }
    unit.type("\n");
    await unit.feed.waitFor({ error: /at most 8192 bytes/ });
    await assert.rejects(unit.call("explode"), /there is no operation "explode"/);
    assert.equal((await unit.call("getStatus")).mode, "door");
  },

  async "wicket sim keeps out of the folder for as long as the firmware runs"(rig) {
    const unit = await rig.boot();
    assert.throws(() => rig.underNode("status"), /data is in use by mcsim, process \d+/);
    await unit.kill();
    assert.ok(rig.underNode("status").some(({ event }) => event === "status"));
  },

  async "a folder that is missing, in use or of the wrong sizes is refused and left alone"(rig) {
    const data = join(rig.folder, "data");
    for (const [file, crash] of [
      ["in-use.pid", /in use by wicket sim/],
      ["ledger.bin", /do not have the sizes/],
    ]) {
      writeFileSync(join(data, file), "1");
      await (await rig.launch()).feed.waitFor({ crash });
      assert.deepEqual(readdirSync(data), [file]);
      rmSync(join(data, file));
    }
    rmSync(data, { recursive: true });
    await (await rig.launch()).feed.waitFor({ crash: /cannot open the folder data/ });
  },
};
