import assert from "node:assert/strict";
import { readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { LAYOUTS } from "#src/store/index";

export default {
  async "timers and flash keep their contract, and a throw in onReadable is the next boot's cause"(bench) {
    await bench.startReader();
    const { feed } = await bench.launch("test/moddable/probe/manifest.json");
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

    await (await bench.boot()).feed.waitFor({ event: "boot", cause: "crash", detail });
    await (await bench.boot()).feed.waitFor({ event: "boot", cause: "power-on" });
  },

  async "an empty folder takes the build's layout, and a build of another layout runs on it"(bench) {
    await bench.startReader();
    await (await bench.launch("boards/16mb/manifest.json")).feed.waitFor({ event: "boot" });
    await bench.boot();
    assert.equal(statSync(join(bench.folder, "data/ledger.bin")).size, LAYOUTS["16mb"].ledger.size);
  },

  async "the console answers a wrong line with an error, and goes on"(bench) {
    const unit = await bench.boot();
    unit.type('nonsense\n[]\n{"input":"relay","active":true}\n');
    await unit.feed.waitForSeries([
      { error: /JSON object/ },
      { error: /give "call"/ },
      { error: /input must be/ },
    ]);
    // In pieces, as a pseudo-terminal holds only 4 KB. Each is answered by nothing, so the reader sets the pace.
    for (let piece = 0; piece < 5; piece++) {
      unit.type("x".repeat(2000));
      await bench.reader.feed.waitForSeries(Array(3).fill({ event: "exchange" }), bench.reader.feed.mark);
    }
    unit.type("\n");
    await unit.feed.waitFor({ error: /at most 8192 bytes/ });
    await assert.rejects(unit.call("explode"), /there is no operation "explode"/);
    assert.equal((await unit.call("getStatus")).mode, "door");
  },

  async "wicket sim keeps out of the folder for as long as the firmware runs"(bench) {
    const unit = await bench.boot();
    assert.throws(() => bench.underNode("status"), /data is in use by mcsim, process \d+/);
    await unit.kill();
    assert.ok(bench.underNode("status").some(({ event }) => event === "status"));
  },

  async "a folder that is missing, in use or of the wrong sizes is refused and left alone"(bench) {
    const data = join(bench.folder, "data");
    for (const [file, crash] of [
      ["in-use.pid", /in use by wicket sim/],
      ["ledger.bin", /do not have the sizes/],
    ]) {
      writeFileSync(join(data, file), "1");
      await (await bench.launch()).feed.waitFor({ crash });
      assert.deepEqual(readdirSync(data), [file]);
      rmSync(join(data, file));
    }
    rmSync(data, { recursive: true });
    await (await bench.launch()).feed.waitFor({ crash: /cannot open the folder data/ });
  },
};
