/** The power is cut in the middle of each write and each erase of an update, one run for each. */

import test from "ava";
import { offlinePartition } from "#offline/flash";
import { wholeImageIn } from "#sim/esp32/app-image";
import { Otadata } from "#src/update/otadata";
import { NEW, OLD, UpdateSite, WHOLE_UPDATE_MS, imageOf } from "./support.js";

const EARLIER = "9.0.0";

/** @returns {string | undefined} the partition in which the cut fell, if the update got that far */
function cutAt(t, place, { second, crashes }) {
  const site = new UpdateSite({ seed: place, settings: { trust: "uid" } });
  const { world } = site;
  if (second) site.update(site.signed(imageOf({ version: EARLIER }, 300)));
  const before = {
    records: site.records,
    cards: site.ok("GET", "/api/cards"),
    version: second ? EARLIER : OLD,
  };
  let [changes, cutIn] = [0, undefined];
  world.esp32.onFlash = (operation, name, durationUs) => {
    if (operation === "read" || changes++ !== place) return;
    cutIn = name;
    world.timeline.after(durationUs / 2, () => world.powerCut());
  };
  world.listen(({ event }) => {
    if (event !== "boot" || !crashes) return;
    world.timeline.after(500_000, () => {
      if (world.controller?.unit.board.build.version === NEW) world.restart("watchdog");
    });
  });
  // Two sectors, so that a cut falls between one erase and the next too.
  const client = site.beginUpload(site.signed(imageOf({}, 4300)));
  site.runUntil(() => client.closed);
  // Twice, as a cut may fall in the write that ends the update.
  for (let round = 0; round < 2; round++) {
    site.pass(300);
    while (world.firmware?.dispatcher.callOf({}).updater.state !== "idle") site.pass(300);
  }
  if (!cutIn) return undefined;

  const where = `cut ${place}, in ${cutIn}`;
  const { version } = site.firmware;
  const said = site.updateRecords.slice(second ? 1 : 0);
  t.true(version === before.version || (version === NEW && !crashes), where);
  t.is(
    said.some((it) => it.startsWith("firmware-updated")),
    version === NEW,
    where,
  );
  if (client.reply.status === 200) t.true(said.length > 0, where);
  t.deepEqual(site.records.slice(0, before.records.length), before.records, where);
  t.deepEqual(site.ok("GET", "/api/cards"), before.cards, where);
  const { appFlash } = world.esp32;
  t.truthy(wholeImageIn(appFlash[second ? "ota_1" : "ota_0"]), where);
  t.false(new Otadata(offlinePartition(appFlash.otadata)).unconfirmed, where);

  site.steps("power cut", "wait 1500ms", "tap alice");
  t.like(site.call("getStatus"), { firmware: { version }, released: true, problems: [] }, where);
  return cutIn;
}

for (const [name, course] of Object.entries({
  "a first update": {},
  "a second update": { second: true },
  "an update that is rolled back": { crashes: true },
})) {
  test(`a power cut at every write of ${name} leaves one whole image, with all the data`, (t) => {
    const cuts = [];
    for (let cutIn; (cutIn = cutAt(t, cuts.length, course));) cuts.push(cutIn);
    t.deepEqual([...new Set(cuts)].sort(), ["ledger", course.second ? "ota_0" : "ota_1", "otadata", "state"]);
  });
}

test("an image whose entry was torn into an unknown state is still on trial", (t) => {
  const site = new UpdateSite();
  t.is(site.upload().status, 200);
  site.world.esp32.appFlash.otadata[4096 + 25] = 0x40;
  site.untilRunning(NEW);
  site.world.restart("watchdog");
  site.pass(WHOLE_UPDATE_MS);
  t.like(site.firmware, { version: OLD, outcome: { installed: false } });
});

test("the bootloader's first entry is the one that ESP-IDF writes", (t) => {
  const entry = Buffer.from(new UpdateSite().world.esp32.appFlash.otadata.subarray(0, 32));
  t.is(entry.toString("hex"), `01000000${"ff".repeat(20)}020000009a984347`);
});
