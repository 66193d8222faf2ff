import test from "ava";
import { updateKeyPair } from "#offline/keys";
import { wholeImageIn } from "#sim/esp32/app-image";
import { toHex } from "#src/bytes";
import { startFirmware } from "#src/firmware";
import { HEADER_BYTES } from "#src/update/header";
import { outcome } from "../api/support.js";
import { NEW, OLD, UpdateSite, WHOLE_UPDATE_MS, imageOf } from "./support.js";

const OTHER_SITE = { key: new Uint8Array(16).fill(7), version: 1 };

/** The new image gets the board that `spoil` makes of the real one. */
const faultyImage = (spoil) => ({
  startFirmware: (board, ...rest) =>
    startFirmware(board.build.version === NEW ? spoil(board) : board, ...rest),
});

function withoutPartition(name) {
  return ({ flash, ...board }) => ({
    ...board,
    flash: { open: ({ path }) => flash.open({ path: path === name ? "none" : path }) },
  });
}

test("a card opens the door before an update, after it, and after a rollback", (t) => {
  const site = new UpdateSite();
  t.true(site.opensForAlice());
  site.update();
  t.like(site.firmware, { version: NEW, state: "idle", outcome: { version: NEW, installed: true } });
  t.deepEqual(site.ok("GET", "/api/status").firmware, { version: NEW, layout: "8mb" });
  t.deepEqual(site.violations, []);
  site.steps("power cut", "wait 2s");
  t.is(site.firmware.version, NEW);
  t.true(site.opensForAlice());

  t.is(site.upload(site.signed(imageOf({ version: "9.2.0" }))).status, 200);
  site.untilRunning("9.2.0");
  site.pass(5000);
  site.world.restart("crash");
  site.pass(3000);
  t.like(site.firmware, { version: NEW, state: "idle", outcome: { version: "9.2.0", installed: false } });
  t.true(site.opensForAlice());

  site.update(site.signed(imageOf({ version: "10.0.0" })));
  t.deepEqual(site.updateRecords, [
    `firmware-updated: ${OLD} to ${NEW}`,
    `firmware-rolled-back: 9.2.0 did not prove itself; back to ${NEW}`,
    `firmware-updated: ${NEW} to 10.0.0`,
  ]);
});

test("an image that is refused gives its cause, and changes nothing", (t) => {
  const site = new UpdateSite();
  const good = site.signed();
  const flipped = (at) => good.map((byte, i) => (i === at ? byte ^ 1 : byte));
  const chunked = (bytes) => [
    Buffer.concat([Buffer.from(`${bytes.length.toString(16)}\r\n`), bytes, Buffer.from("\r\n0\r\n\r\n")]),
    { "Transfer-Encoding": "chunked" },
  ];
  const notAnImage = (at) => ({ ...imageOf(), bytes: imageOf().bytes.fill(0x55, at, at + 1) });
  const tooLarge = site.signed({ ...imageOf(), bytes: Buffer.alloc(0x2c0001) }).subarray(0, 500);
  const early = [
    ["409 unsigned", imageOf().bytes],
    ["409 unsigned", Buffer.alloc(0)],
    ["409 other-site", site.signed(imageOf(), {}, OTHER_SITE)],
    ["409 other-layout", site.signed(imageOf({ layout: "16mb" }))],
    ["409 other-wiring", site.signed(imageOf({ wiring: "lockWiring=fail-safe" }))],
    ["409 older", site.signed(imageOf({ version: "0.1.99" }))],
    ["413 too-large", tooLarge],
    ["409 cut-short", good.subarray(0, 100)],
    ["409 cut-short", good.subarray(0, -1)],
    ["409 bad-image", Buffer.concat([good, Buffer.of(0)])],
    ["409 bad-image", Buffer.from(good).fill(0, HEADER_BYTES - 64, HEADER_BYTES)],
    ...[4, 5, 6, 12, 20, 24, 40, HEADER_BYTES - 1].map((at) => ["409 bad-image", flipped(at)]),
  ];
  const late = [
    ["409 cut-short", ...chunked(good.subarray(0, -1))],
    ["409 bad-image", ...chunked(Buffer.concat([good, Buffer.of(0)]))],
    ["409 bad-image", flipped(HEADER_BYTES + 5000)],
    ["409 bad-image", site.signed(notAnImage(0))],
    ["409 bad-image", site.signed(notAnImage(3000))],
  ];
  const touched = new Set();
  site.world.esp32.onFlash = (operation, name) => operation !== "read" && touched.add(name);
  const { records } = site;
  for (const [expected, ...request] of early) t.is(outcome(site.upload(...request)), expected);
  t.deepEqual([...touched], []);
  for (const [expected, ...request] of late) t.is(outcome(site.upload(...request)), expected);

  const gone = site.beginUpload(good.subarray(0, 5000), { "Content-Length": good.length });
  site.pass(2000);
  t.like(site.firmware, { state: "receiving", receivedBytes: 5000 - HEADER_BYTES });
  gone.connection.close();
  site.pass(WHOLE_UPDATE_MS);
  t.like(site.firmware, { version: OLD, state: "idle", outcome: null });
  t.false(touched.has("otadata") || touched.has("ota_0"));
  t.deepEqual(site.records, records);
  site.steps("power cut", "wait 3s");
  t.like(site.firmware, { version: OLD, outcome: null });
  t.is(site.upload(...chunked(good)).status, 200);
});

test("an older version and other wiring go in only if the signed header allows it", (t) => {
  const site = new UpdateSite();
  const image = imageOf({ version: "0.1.5", wiring: "relayPin=4" });
  t.is(outcome(site.upload(site.signed(image, { allowOlder: true }))), "409 other-wiring");
  t.is(outcome(site.upload(site.signed(image, { allowRewiring: true }))), "409 older");
  site.update(site.signed(image, { allowOlder: true, allowRewiring: true }));
  t.like(site.firmware, image.build);
});

test("a unit with one slot says how it is updated", (t) => {
  for (const flashSize of ["4mb", "16mb"]) {
    const site = new UpdateSite({ flashSize });
    const reply = site.upload();
    t.is(outcome(reply), "409 one-slot");
    t.regex(reply.json.error, new RegExp(`${flashSize} has one slot.*over USB.*keeps its data`));
    t.like(site.firmware, { layout: flashSize, overNetwork: false });
  }
});

test("a unit holds only the public key, and gives it up only for the setup button", (t) => {
  const site = new UpdateSite();
  const { secretKey, publicKey } = updateKeyPair(site.world.siteKey);
  const flash = Buffer.concat(Object.values(site.world.esp32.hardware.flash));
  t.true(flash.includes(publicKey));
  for (const secret of [secretKey, site.world.siteKey.key])
    t.false([Buffer.from(secret), toHex(secret)].some((form) => flash.includes(form)));

  const other = { key: updateKeyPair(OTHER_SITE).publicKey };
  t.is(outcome(site.request("PUT", "/api/firmware/key", other)), "409 key-held");
  site.ok("PUT", "/api/firmware/key", { key: publicKey.toLowerCase() });
  site.pressSetup();
  site.ok("PUT", "/api/firmware/key", other);
  t.is(outcome(site.upload()), "409 other-site");
  t.is(site.upload(site.signed(imageOf(), {}, OTHER_SITE)).status, 200);
});

test("a site's update key never changes", (t) => {
  t.is(
    updateKeyPair(OTHER_SITE).publicKey,
    "36DA906FEF29BA37789CB4441259D8FD69A9E6B151B503C31B1ED19C3B3E845960B334CE3053A31910990423DA5EA0870FD0490C58F37119A2A12C26CF3C18BF",
  );
});

test("taps are served all through an upload, even with the slowest flash", (t) => {
  const site = new UpdateSite({ flashTimes: "worst", settings: { unlockMs: 300 } });
  const client = site.beginUpload(site.signed(imageOf({}, 100_000)));
  let taps = 0;
  for (; !client.closed && taps < 100; taps++) site.steps("tap alice 1200ms", "wait 1400ms");
  t.is(client.reply.status, 200);
  t.true(taps > 5);
  t.is(site.events.filter(({ event, granted }) => event === "access" && granted).length, taps);
  t.deepEqual(site.violations, []);
});

test("the restart waits for an unlock, a scheduled one too, and for a card that has just been tapped", (t) => {
  const site = new UpdateSite({ rtc: true });
  site.call("setClock", { time: "2027-03-29T08:59:30Z" });
  site.call("putSchedule", { name: "open", spans: [{ days: "Mon", hours: "08:00-09:00" }] });
  site.call("setSettings", { unlockSchedule: "open" });
  t.is(site.upload().status, 200);
  site.pass(20_000);
  t.is(outcome(site.upload()), "409 updating");
  for (let round = 0; round < 5; round++) site.steps("button", "wait 4s");
  site.call("setSettings", { unlockMs: 100 });
  for (let round = 0; round < 5; round++) site.steps("tap alice 2s", "wait 300ms");
  t.like(site.firmware, { version: OLD, state: "restarting" });
  site.steps("put alice", "wait 400ms");
  const first = site.events.length;
  site.pass(WHOLE_UPDATE_MS + 3000);
  t.is(site.firmware.version, NEW);
  t.false(site.events.slice(first).some(({ event, on }) => event === "relay" && on));
});

test("a till restarts only after its payment and its pulse, and its books go on", (t) => {
  const site = new UpdateSite({ settings: { mode: "till", pulseMs: 8000, repeatMs: 0 } });
  site.steps("topup 1000", "tap alice 500ms", "wait 1s");
  t.is(site.upload().status, 200);
  site.steps("sale 250", "wait 20s");
  t.is(site.firmware.version, OLD);
  site.call("setSettings", { price: 100 });
  site.steps("tap alice 500ms", "wait 500ms", "tap alice 500ms", "wait 7s");
  t.is(site.firmware.version, OLD);
  site.pass(WHOLE_UPDATE_MS);
  site.steps("tap alice 500ms");
  t.is(site.firmware.version, NEW);
  t.deepEqual(
    site.records.filter(({ outcome }) => outcome === "done").map(({ balance }) => balance),
    [1000, 750, 650, 550],
  );
});

test("an image that cannot mount a store gives way to the old one, and the ledger says so", (t) => {
  for (const name of ["cards", "counters", "ledger", "settings", "state"]) {
    const site = new UpdateSite(faultyImage(withoutPartition(name)));
    site.update();
    const why = name === "state" ? "did not prove itself" : `could not read ${name}`;
    t.deepEqual(site.updateRecords, [`firmware-rolled-back: ${NEW} ${why}; back to ${OLD}`]);
    t.is(site.firmware.version, OLD);
    t.true(site.opensForAlice());
  }
});

test("an image that takes a store for blank gives way before it has erased anything", (t) => {
  for (const name of ["cards", "counters", "ledger", "settings", "state"]) {
    const misreading = ({ flash, ...board }) => {
      function open({ path }) {
        const partition = flash.open({ path });
        const read = partition.read.bind(partition);
        if (path === name)
          partition.read = (...range) => new Uint8Array(read(...range)).map((it) => it ^ 1).buffer;
        return partition;
      }
      return { ...board, flash: { open } };
    };
    const site = new UpdateSite(faultyImage(misreading));
    t.true(site.opensForAlice());
    const { records } = site;
    site.update();
    t.like(site.firmware, { version: OLD, outcome: { installed: false } }, name);
    t.deepEqual(site.records.slice(0, records.length), records);
    t.deepEqual(site.ok("GET", "/api/health").problems, []);
    t.true(site.opensForAlice());
  }
});

test("an image that cannot take the stored keys, passwords or network settings gives way", (t) => {
  for (const [name, stored] of Object.entries({ keys: { version: 99 }, access: 7, network: { ssid: 7 } })) {
    const site = new UpdateSite();
    t.is(site.upload().status, 200);
    // The old image goes on with what it has in memory, as if only the new one were stricter.
    site.world.controller.unit.storage.settings.write(name, stored);
    site.pass(WHOLE_UPDATE_MS + 3000);
    t.is(site.firmware.version, OLD);
    const { records } = site.call("readLedger", { backward: true, limit: 1 });
    t.is(records[0].detail, `${NEW} could not read ${name}; back to ${OLD}`);
  }
});

test("the same image sent twice is told apart when it fails", (t) => {
  const site = new UpdateSite();
  site.update();
  t.is(site.upload().status, 200);
  site.pass(8000);
  site.world.restart("crash");
  site.pass(3000);
  t.deepEqual(site.firmware.outcome, { version: NEW, installed: false });
});

test("a confirmed image that decays gives way with a record, and no refused image ever boots", (t) => {
  const site = new UpdateSite();
  const { appFlash } = site.world.esp32;
  const forged = Buffer.concat([
    site.signed().subarray(0, HEADER_BYTES),
    imageOf({ version: "6.6.6" }).bytes,
  ]);
  site.update();
  appFlash.ota_1[2000] ^= 1;
  site.steps("power cut", "wait 3s");
  t.is(site.updateRecords.at(-1), `firmware-rolled-back: the newer image is damaged; back to ${OLD}`);
  t.is(outcome(site.upload(forged)), "409 bad-image");
  site.pass(2000);
  t.is(wholeImageIn(appFlash.ota_1), undefined);
  site.steps("power cut", "wait 3s");
  t.like(site.firmware, { version: OLD, outcome: null });
});

test("the exit button and a download work during an upload", (t) => {
  const site = new UpdateSite({ settings: { unlockMs: 100 } });
  const client = site.beginUpload(site.signed(imageOf({}, 200_000)));
  site.pass(1000);
  for (let press = 0; press < 10; press++) site.steps("button", "wait 137ms");
  t.is(site.records.filter(({ action }) => action === "exit-button").length, 10);
  t.false(client.closed);
});

test("a store that the old image could not mount either is no reason to go back", (t) => {
  const site = new UpdateSite({
    settings: { trust: "uid" },
    startFirmware: (board, ...rest) => startFirmware(withoutPartition("counters")(board), ...rest),
  });
  site.update();
  t.deepEqual(site.updateRecords, [`firmware-updated: ${OLD} to ${NEW}`]);
});

test("an image whose loop never turns is given up after a minute", (t) => {
  // No timer fires that is made after the boot's record.
  const stuck = (board) => {
    const first = site.events.length;
    const hasBooted = () => site.events.slice(first).some(({ event }) => event === "boot");
    const create = (onDue) => board.timers.create(hasBooted() ? () => undefined : onDue);
    return { ...board, timers: { ...board.timers, create } };
  };
  const site = new UpdateSite(faultyImage(stuck));
  site.update();
  t.is(site.world.controller.unit.board.build.version, NEW);
  site.pass(50_000);
  t.deepEqual(site.updateRecords, [`firmware-rolled-back: ${NEW} did not prove itself; back to ${OLD}`]);
});

test("an image that decays before its first boot is passed over, and the next update works", (t) => {
  const site = new UpdateSite();
  t.is(site.upload().status, 200);
  site.world.esp32.appFlash.ota_1[2000] ^= 1;
  site.pass(WHOLE_UPDATE_MS);
  t.like(site.firmware, { version: OLD, outcome: { version: NEW, installed: false } });
  site.update();
  t.like(site.firmware, { version: NEW, outcome: { installed: true } });
});

test("an unplugged reader and a dead network are no reason to go back", (t) => {
  const router = { ssid: "club", password: "a long one" };
  const site = new UpdateSite({ network: { wifi: { router } } });
  site.call("setNetwork", router);
  site.steps("reader unplug", "wait 8s");
  t.is(site.upload().status, 200);
  site.world.lan.air.setRouter(undefined);
  site.pass(WHOLE_UPDATE_MS);
  site.steps("power cut", "wait 2s");
  t.like(site.firmware, { version: NEW, state: "idle" });
  t.like(site.call("getStatus"), { firmware: { version: NEW } });
  t.false(site.call("getNetwork").up);
});
