import test from "ava";
import { door } from "../support/site.js";

const at = (site, times) =>
  times.flatMap((time) => site.play(`clock ${time}; tap alice 300ms; wait 300ms`).reasons);

test("validity dates are local and inclusive, past 2038 too", (t) => {
  const site = door();
  site.play("zone JST-9; enrol alice from 2040-02-28 until 2040-02-29");
  const times = [
    "2040-02-27T14:59:00Z",
    "2040-02-27T15:00:00Z",
    "2040-02-29T14:59:00Z",
    "2040-02-29T15:00:00Z",
  ];
  t.deepEqual(at(site, times), ["not-yet-valid", "ok", "ok", "expired"]);
});

test("a span runs past midnight, and on a holiday only holiday spans apply", (t) => {
  const site = door();
  site.play(
    "schedule s Fri 22:00-06:00; schedule s Hol 10:00-12:00; holiday 2027-01-01; enrol alice schedule s",
  );
  t.deepEqual(at(site, ["2027-01-09T05:59:00Z", "2027-01-09T06:00:00Z", "2027-01-08T05:00:00Z"]), [
    "ok",
    "schedule",
    "schedule",
  ]);
  t.deepEqual(at(site, ["2027-01-01T23:00:00Z", "2027-01-01T11:00:00Z"]), ["schedule", "ok"]);
});

test("with no clock a card limited by time is refused, unless the site chooses otherwise", (t) => {
  const site = door();
  t.deepEqual(site.play("enrol bob until 2099-01-01; tap bob; tap alice").reasons, ["no-clock", "ok"]);
  t.deepEqual(site.play("set withoutClock allow; tap bob").reasons, ["ok"]);
  t.is(site.records.at(-1).time, null);
});

test("a DS3231 keeps the time through a power cut; one that was never set is not believed", (t) => {
  const site = door("uid", { rtc: true });
  t.deepEqual(site.play("enrol alice from 1970-01-01; tap alice").reasons, ["no-clock"]);
  t.deepEqual(site.play("clock 2027-06-01T12:00:00Z; power cut; wait 2h; tap alice").reasons, ["ok"]);
  t.regex(site.records.at(-1).time, /^2027-06-01T1(4:00:00|3:59:59)Z$/);
});

test("a DS3231 that fails at boot is read again, and the schedule then takes hold", (t) => {
  const site = door();
  site.play("schedule open Mon 09:00-17:00; set unlockSchedule open");
  const { esp32 } = site.world;
  const powerOn = esp32.powerOn.bind(esp32);
  let reads = 0;
  const rtc = {
    get time() {
      if (reads++ === 0) throw new Error("I2C failed");
      return Date.parse("2027-01-04T10:00:00Z");
    },
  };
  esp32.powerOn = (cause, main) => powerOn(cause, (board) => main({ ...board, rtc }));
  t.deepEqual([site.play("power cut; wait 3s").relay, site.play("wait 4s").relay], [[], [true]]);
});

test("setting the clock neither lengthens nor shortens an unlock", (t) => {
  const site = door();
  for (const time of ["2030-01-01T00:00:00Z", "2021-01-01T00:00:00Z"]) {
    t.is(site.play(`tap alice; clock ${time}; wait 5s`).unlockMs, 5000);
  }
});

test("the hour that repeats in autumn never unlocks a door again, nor locks it for a while", (t) => {
  // At 01:00 UTC, 03:00 becomes 02:00.
  for (const [span, minutes] of [
    ["Sat 20:00-02:30", 70],
    ["Sun 02:15-02:45", 30],
    ["Sun 02:30-04:00", 150],
    ["Sat 20:00-03:00", 160],
  ]) {
    const site = door();
    site.play(`zone CET-1CEST,M3.5.0,M10.5.0/3; schedule party ${span}; clock 2027-10-30T23:20:00Z`);
    const night = site.play("set unlockSchedule party; wait 4h");
    t.deepEqual([night.relay, Math.round(night.unlockMs / 60_000)], [[true, false], minutes], span);
  }
});

test("nor does a restart within that hour unlock it", (t) => {
  const site = door("uid", { rtc: true });
  site.play("zone CET-1CEST,M3.5.0,M10.5.0/3; schedule party Sat 20:00-02:30; clock 2027-10-31T01:10:00Z");
  t.deepEqual(site.play("set unlockSchedule party; power cut; wait 5m").relay, []);
  t.truthy(site.call("getStatus").time);
});

test("the door stands unlocked in its hours, but not in a lockdown or with no clock", (t) => {
  const site = door();
  site.play("schedule open Mon 09:00-17:00; set unlockSchedule open; clock 2027-01-04T08:00:00Z");
  const day = site.play("wait 2h; door open; wait 10m; door close; tap alice; wait 8h");
  t.deepEqual([day.relay, day.alarms], [[true, false], []]);
  t.is(day.unlockMs, 8 * 3_600_000);
  t.deepEqual(site.play("clock 2027-01-04T10:00:00Z; lockdown on; wait 2m; lockdown off").relay, [
    true,
    false,
    true,
  ]);
  t.deepEqual(site.play("power cut; wait 5m").relay, [false]);
});

for (const [days, firstTick] of [
  [24.9, 2 ** 31 - 3000],
  [49.7, -3000],
]) {
  test(`the ticks wrap at ${days} days in the middle of an unlock, and nothing notices`, (t) => {
    const site = door("secure", { firstTick, trace: true });
    const events = site.play("clock 2027-01-01T00:00:00Z; tap alice 4s; wait 3s; tap alice");
    t.deepEqual([events.unlockMs, events.reasons, events.of("violation")], [5000, ["ok", "ok"], []]);
    t.is(site.records.at(-1).time, "2027-01-01T00:00:07Z");
  });
}

test("after 60 days the clock is right and the door still opens", (t) => {
  const site = door("secure");
  const events = site.play("clock 2027-01-01T00:00:00Z; wait 60d; tap alice; wait 5s");
  t.deepEqual([events.reasons, events.unlockMs, events.alarms], [["ok"], 5000, []]);
  t.is(site.records.at(-1).time, "2027-03-02T00:00:00Z");
});
