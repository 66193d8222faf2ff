/** What the lock and the switches do around a crash and a boot. */

import test from "ava";
import { startFirmware } from "#src/firmware";
import { door, till } from "../support/site.js";

/** Each read of the flash takes 3 ms, so a boot takes seconds, as on a board with the processor counted. */
const SLOW_BOOT = {
  startFirmware(board, listener, onStarted, processor) {
    let booting = true;
    function open(options) {
      const partition = board.flash.open(options);
      const read = partition.read.bind(partition);
      partition.read = (...range) => (booting && processor.stall(3000), read(...range));
      return partition;
    }
    startFirmware({ ...board, flash: { open } }, listener, (firmware) => {
      booting = false;
      onStarted(firmware);
    });
  },
};

const relayOf = (site) => site.world.esp32.outputs.relay;

for (const [lockWiring, locked] of [
  ["fail-secure", 0],
  ["fail-safe", 1],
]) {
  test(`a crash during an unlock locks a ${lockWiring} door at once, and the watchdog at the next first line`, (t) => {
    const site = door("uid", { lockWiring, ...SLOW_BOOT });
    site.play("tap alice");
    t.not(relayOf(site), locked);
    site.world.restart("crash");
    t.is(relayOf(site), locked);
    t.is(site.play("wait 8s").relay.length, 0);

    site.play("tap alice");
    site.world.restart("watchdog");
    site.play("wait 299ms");
    t.not(relayOf(site), locked);
    site.play("wait 2ms");
    t.is(relayOf(site), locked);
    t.is(site.world.controller, undefined);
  });
}

test("a crash ends a till's pulse", (t) => {
  const site = till(1000, { settings: { price: 100, pulseMs: 60_000 } });
  site.play("wait 2s; tap alice 500ms");
  t.is(relayOf(site), 1);
  site.world.restart("crash");
  t.is(relayOf(site), 0);
});

test("the exit button works during a boot, for the usual time, and is recorded", (t) => {
  for (const unlockMs of [5000, 200]) {
    const site = door("uid", { ...SLOW_BOOT, settings: { unlockMs } });
    site.play("power cut; wait 305ms");
    const first = site.events.length;
    site.play("button");
    t.is(relayOf(site), 1);
    t.is(site.world.controller, undefined);
    site.play("wait 8s");
    const [on, off, ...more] = site.events.slice(first).filter(({ event }) => event === "relay");
    // A step of the boot has up to 16 reads.
    t.true(off.ms - on.ms > unlockMs - 2 && off.ms - on.ms < unlockMs + 16 * 3 + 10);
    t.deepEqual(more, []);
    t.deepEqual(
      site.records.slice(-2).map(({ type, action }) => action ?? type),
      ["boot", "exit-button"],
    );
  }
});

test("the exit button starts no machine while a till boots", (t) => {
  const site = till(1000, SLOW_BOOT);
  t.deepEqual(site.play("power cut; wait 305ms; button; wait 300ms; button; wait 8s").relay, []);
});

test("a switch whose edge was lost to a full queue still works, however briefly it is pressed", (t) => {
  const site = door("uid", { settings: { unlockMs: 100 } });
  const { esp32 } = site.world;
  for (let count = 0; count < 32; count++) esp32.processor.post(() => undefined);
  for (let press = 0; press < 10; press++) {
    esp32.setInput("exitButton", true);
    const during = site.play("wait 80ms").relay;
    esp32.setInput("exitButton", false);
    t.deepEqual([...during, ...site.play("wait 333ms").relay], [true, false]);
  }
});
