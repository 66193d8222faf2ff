/** Unlocking for a time, locking now, the fire input and anti-passback. */

import test from "ava";
import { MAX_ADMITTED } from "#src/door/lock";
import { door, till } from "../support/site.js";

const HOUR_MS = 3_600_000;
const released = (site) => site.call("getStatus").released;

/** It stands unlocked from 09:00 to 17:00 each day, and the time is 10:00. */
function shop(options = { rtc: true }) {
  const site = door("uid", options);
  site.play("schedule open Mon-Sun 09:00-17:00; set unlockSchedule open; clock 2027-01-04T10:00:00Z");
  return site;
}

/** The power is off, while the battery of the clock goes on. */
function outageUntil(site, time) {
  const { esp32 } = site.world;
  const powerOn = esp32.powerOn.bind(esp32);
  esp32.powerOn = (cause, main) => {
    esp32.powerOn = powerOn;
    powerOn(cause, (board) => main({ ...board, rtc: { time: Date.parse(time) } }));
  };
  site.play("power cut; wait 2s");
}

test("an unlock for a time outlasts taps and a door that shuts, and raises no alarm", (t) => {
  const site = door();
  const events = site.play("unlock for 2h; tap alice; door open; wait 10m; door close; wait 3h");
  t.deepEqual([events.relay, events.unlockMs, events.alarms], [[true, false], 2 * HOUR_MS, []]);
  t.deepEqual(
    events.of("door").map(({ action }) => action),
    ["unlock-for", "unlock-ended"],
  );
});

test("setting the clock neither lengthens nor shortens it", (t) => {
  for (const time of ["2027-01-04T02:00:00Z", "2027-01-04T23:00:00Z"]) {
    const events = door().play(`clock 2027-01-04T10:00:00Z; unlock for 1h; clock ${time}; wait 9h`);
    t.deepEqual([events.relay, events.unlockMs], [[true, false], HOUR_MS]);
  }
});

test("it goes on after a restart until its time, and not if that has passed or cannot be known", (t) => {
  const site = door("uid", { rtc: true });
  site.play("clock 2027-01-04T10:00:00Z; unlock for 1h; wait 20m; power cut; wait 39m");
  t.true(released(site));
  t.deepEqual(site.play("wait 2m; power cut; wait 1m").relay, [false]);
  site.play("unlock for 1h");
  outageUntil(site, "2027-01-04T13:00:00Z");
  t.false(released(site));

  const noClock = door();
  noClock.play("clock 2027-01-04T10:00:00Z; unlock for 1h; power cut; wait 1m");
  t.false(released(noClock));
  t.deepEqual(noClock.play("clock 2027-01-04T10:30:00Z; wait 31m").relay, [true, false]);
});

test("lock, a lockdown and another job each end it for good", (t) => {
  for (const end of [
    "lock",
    "lockdown on; lockdown off",
    "mode till; mode door",
    "set relayMode toggle; set relayMode pulse",
  ]) {
    const site = door("uid", { rtc: true });
    const events = site.play(`clock 2027-01-04T10:00:00Z; unlock for 1h; ${end}; power cut; wait 1m`);
    t.deepEqual(events.relay, [true, false], end);
  }
});

test("an unlock is 1 s to a week long, and is refused in a lockdown", (t) => {
  const site = door();
  for (const seconds of [0, 604_801, 1.5, "60", null])
    t.throws(() => site.call("unlock", { seconds }), { message: /length of an unlock/ });
  t.throws(() => site.play("lockdown on; unlock for 1m"), { message: /lockdown/ });
});

test("lock ends the scheduled hours, members still get in, and the next day's hours begin", (t) => {
  const site = shop();
  t.deepEqual(site.play("lock; wait 1h; power cut; wait 1h").relay, [false]);
  t.is(site.play("tap alice; wait 6s").unlockMs, 5000);
  t.is(site.play("wait 30h").unlockMs, 8 * HOUR_MS);
});

test("a lock does not outlast its day, though the power was off when the hours ended", (t) => {
  const site = shop();
  site.play("lock");
  outageUntil(site, "2027-01-04T16:00:00Z");
  t.false(released(site));
  outageUntil(site, "2027-01-05T09:30:00Z");
  t.true(released(site));
});

test("a lock before the hours does not keep them from beginning, and an unlock undoes a lock", (t) => {
  const site = shop();
  t.deepEqual(site.play("lock; unlock for 1m; wait 1h").relay, [false, true]);
  t.deepEqual(site.play("wait 21h; lock; wait 2h").relay, [false, true]);
});

test("a lock with no clock holds through the hours in which the time returns, and no later ones", (t) => {
  for (const [time, relay] of [
    ["10:30", []],
    ["08:30", [true]],
  ]) {
    const site = shop({});
    site.play("power cut; wait 1s; lock; power cut; wait 1s");
    t.deepEqual(site.play(`clock 2027-01-04T${time}:00Z; wait 1h`).relay, relay);
    site.play("clock 2027-01-05T10:00:00Z");
    t.true(released(site));
  }
});

test("a lock holds through a gap in the hours that spring skips, and ends at one that it only shortens", (t) => {
  for (const [start, relay] of [
    ["03:00", [false]],
    ["03:30", [false, true]],
  ]) {
    const site = door("uid", { settings: { zone: "CET-1CEST,M3.5.0,M10.5.0/3" } });
    site.play(`schedule open Mon-Sun ${start}-02:15; set unlockSchedule open; clock 2027-03-28T00:00:00Z`);
    t.deepEqual(site.play("lock; wait 2h").relay, relay);
  }
});

test("a lock during a lockdown does not keep later hours from beginning", (t) => {
  const site = shop();
  site.play("clock 2027-01-05T08:59:00Z; lockdown on; lock; wait 2m");
  t.deepEqual(site.play("lockdown off").relay, [true]);
});

test("an unlock for a time that must wait for the flash is recorded once", (t) => {
  const site = shop();
  const { storage } = site.world.controller.unit;
  const crowd = () => {
    while (!storage.state.blocked) storage.state.write("filler", 1);
  };
  site.world.controller.schedule({ work: crowd, done: () => undefined });
  site.play("put alice; wait 1ms; unlock for 1m");
  t.is(site.records.filter(({ action }) => action === "unlock-for").length, 1);
});

test("lock ends a card's unlock, but not the exit button's", (t) => {
  t.deepEqual(door().play("tap alice; lock").relay, [true, false]);
  t.is(door().play("button; lock; wait 6s").unlockMs, 5000);
});

test("the fire input releases the lock through a lockdown, a lock and a dead reader", (t) => {
  const site = door();
  const events = site.play("lockdown on; fire on; door open; wait 10m; door close; lockdown on");
  t.deepEqual([events.relay, events.alarms], [[true], ["fire on"]]);
  t.throws(() => site.play("lock"), { message: /fire input holds/ });
  t.deepEqual(site.play("reader unplug; wait 1m").relay, []);
  t.deepEqual(site.play("fire off").relay, [false]);
});

test("it releases the lock early in a boot, with failing flash too, and locks when it ends meanwhile", (t) => {
  const site = door();
  site.play("lockdown on; fire on; power cut");
  while (!site.world.esp32.outputs.relay) site.play("wait 1ms");
  t.is(site.world.controller, undefined);
  const booted = site.play("wait 10s");
  t.deepEqual([booted.relay, booted.alarms], [[], ["fire on"]]);
  site.world.esp32.onFlash = () => JSON.parse("");
  t.deepEqual(site.play("power cut; wait 10s").relay, [false, true]);
  t.deepEqual(site.play("fire off").relay, [false]);
});

test("the fire input never starts what a till's relay runs", (t) => {
  t.deepEqual(till().play("fire on; wait 1s; power cut; wait 2s").relay, []);
});

test("a card that was let in is refused for passbackMs, and another card is not", (t) => {
  for (const trust of ["uid", "secure"]) {
    const site = door(trust, { settings: { passbackMs: 60_000 } });
    const events = site.play("enrol bob; tap alice; wait 50s; tap alice; tap bob; wait 8s; tap alice");
    t.deepEqual(events.reasons, ["ok", "passback", "ok", "ok"]);
  }
});

test("of more cards than anti-passback can hold, the oldest are forgotten", (t) => {
  const site = door("uid", { settings: { passbackMs: HOUR_MS } });
  for (let n = 0; n <= MAX_ADMITTED; n++)
    site.play(`card c${n} ${(0xf0000000 + n).toString(16)}; enrol c${n}; tap c${n} 200ms; wait 300ms`);
  t.deepEqual(site.play("tap c1; tap c0").reasons, ["passback", "ok"]);
});
