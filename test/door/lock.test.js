import test from "ava";
import { door } from "../support/site.js";

test("the exit button opens the lock, with a record", (t) => {
  const site = door("uid", { settings: { unlockMs: 3000 } });
  t.is(site.play("button; wait 4s").unlockMs, 3000);
  t.like(site.records.at(-1), { type: "door", action: "exit-button" });
});

test("the exit button works in lockdown, with a dead reader, and with damaged storage", (t) => {
  const site = door();
  t.is(site.play("lockdown on; button; lockdown on; wait 6s").unlockMs, 5000);
  t.is(site.play("reader unplug; wait 3s; button; wait 6s").unlockMs, 5000);
  for (const partition of Object.values(site.flash)) partition.forEach((_, i) => (partition[i] &= i * 37));
  t.is(site.play("power cut; wait 2s; button; wait 6s").unlockMs, 5000);
  site.world.esp32.onFlash = () => JSON.parse("");
  const events = site.play("power cut; wait 2s; button; wait 6s");
  t.is(events.unlockMs, 5000);
  t.true(events.alarms.includes("storage on"));
});

test("a glitch is no press, and a bouncing press is one", (t) => {
  const site = door();
  const flutter = (input, times) =>
    times.flatMap((ms, i) => (site.world.esp32.setInput(input, i % 2 === 0), site.play(`wait ${ms}ms`).all));
  t.deepEqual([...flutter("exitButton", [20, 5, 25, 200]), ...flutter("doorContact", [25, 200])], []);
  t.is(flutter("exitButton", [2, 3, 1, 2, 200, 2, 3, 200]).filter(({ event }) => event === "door").length, 1);
});

test("the door locks again as it shuts", (t) => {
  const events = door().play("tap alice; door open; wait 1s; door close");
  t.deepEqual([events.relay, events.alarms], [[true, false], []]);
});

test("a forced door raises the alarm and its output until it shuts", (t) => {
  const site = door();
  const events = site.play("tap alice; door open; door close; wait 1s; door open; wait 1m; door close");
  t.deepEqual(events.alarms, ["forced on", "forced off"]);
  t.deepEqual(
    events.of("alarm-output").map(({ on }) => on),
    [true, false],
  );
  t.is(site.records.filter(({ type }) => type === "alarm").length, 2);
});

test("a door that bounces as it shuts is not forced, but a forced one that bounces is", (t) => {
  for (const ms of [0, 150, 650]) {
    const bounce = `door close; wait ${ms}ms; door open; wait 100ms`;
    t.deepEqual(door().play(`tap alice; door open; ${bounce}; ${bounce}; door close; wait 1m`).alarms, []);
    t.deepEqual(door().play(`door open; ${bounce}`).alarms, ["forced on", "forced off", "forced on"]);
  }
});

test("nor is a door forced whose bounce is noticed late, as flash was being erased", (t) => {
  const site = door();
  const { esp32, timeline } = site.world;
  site.play("tap alice; door open; wait 1s");
  esp32.setInput("doorContact", false);
  site.play("wait 600ms");
  esp32.processor.pauseUntil(timeline.nowUs + 400_000);
  esp32.setInput("doorContact", true);
  t.deepEqual(site.play("wait 2s").alarms, []);
});

test("a door that springs open again, however often, is held open in the usual time", (t) => {
  const site = door();
  const flap = "wait 5s; door close; wait 100ms; door open";
  t.deepEqual(site.play(`tap alice; door open; ${Array(5).fill(flap).join(";")}`).alarms, []);
  t.deepEqual(site.play("wait 5s").alarms, ["held-open on"]);
  t.deepEqual(site.play(`${flap}; wait 31s`).alarms, ["held-open off", "held-open on"]);
});

test("a granted tap at an open door starts its time anew, and a refused one does not", (t) => {
  const site = door();
  t.deepEqual(site.play("tap alice; door open; wait 25s; tap alice; wait 25s; button; wait 25s").alarms, []);
  t.deepEqual(site.play("tap bob; wait 5s").alarms, ["held-open on"]);
  t.deepEqual(site.play("tap alice; wait 31s").alarms, ["held-open off", "held-open on"]);
});

test("a granted tap at a door that has just shut starts its time anew, though it then only springs open", (t) => {
  const site = door();
  site.play("set unlockMs 200ms; tap alice 100ms; door open; wait 25s; door close; wait 50ms");
  t.deepEqual(site.play("tap alice 400ms; door open; wait 25s").alarms, []);
  t.deepEqual(site.play("wait 6s").alarms, ["held-open on"]);
});

test("a granted tap does not end the alarm of a forced door", (t) => {
  t.deepEqual(door().play("door open; tap alice; wait 1m").alarms, ["forced on"]);
});

test("with forcedAlarm off, leaving by the handle is recorded, and can still become held open", (t) => {
  const site = door();
  const events = site.play("set forcedAlarm off; door open; wait 4s; door close; wait 1s");
  t.deepEqual([events.alarms, events.of("door").map(({ action }) => action)], [[], ["opened", "closed"]]);
  t.deepEqual(site.play("door open; wait 31s").alarms, ["held-open on"]);
});

test("a door pushed in the last instant of an unlock was not forced", (t) => {
  const site = door();
  t.deepEqual(site.play("button; wait 4820ms; door open; wait 1s; door close").alarms, []);
  t.deepEqual(site.play("button; wait 5s; door open").alarms, ["forced on"]);
});

test("nor was one that is pushed just as a lock or a lockdown ends the unlock", (t) => {
  for (const order of ["lock", "lockdown on"]) {
    const site = door();
    site.play("tap alice");
    site.world.esp32.setInput("doorContact", true);
    t.deepEqual(site.play(`${order}; wait 1s`).alarms, [], order);
  }
});

test("a grant is announced before the records that follow from it", (t) => {
  const site = door();
  site.play("tap alice; door open; wait 40s");
  const records = site.play("tap alice").all.filter(({ seq }) => seq);
  t.deepEqual(
    records.map(({ event, seq }) => [event, seq - records[0].seq]),
    [
      ["access", 0],
      ["alarm", 1],
    ],
  );
});

test("a door held open raises the alarm after 30 s", (t) => {
  const site = door();
  t.deepEqual(site.play("tap alice; door open; wait 29900ms").alarms, []);
  t.deepEqual(site.play("wait 200ms; door close").alarms, ["held-open on", "held-open off"]);
});

test("a door that is open at boot is held open, not forced", (t) => {
  t.deepEqual(door().play("button; door open; power cut; wait 31s").alarms, ["held-open on"]);
});

test("a fail-safe lock is driven to stay shut", (t) => {
  const site = door("uid", { lockWiring: "fail-safe" });
  t.is(site.world.esp32.outputs.relay, 1);
  t.deepEqual(site.play("tap alice; wait 5s").relay, [false, true]);
});

test("a lockdown ends an unlock, refuses every card, and survives a restart", (t) => {
  const site = door();
  t.deepEqual(site.play("tap alice; lockdown on").relay, [true, false]);
  const events = site.play("tap alice; power cut; wait 1s; tap alice");
  t.deepEqual([events.reasons, events.relay], [["lockdown", "lockdown"], []]);
  t.throws(() => site.play("unlock"), { message: /lockdown/ });
  t.deepEqual(site.play("lockdown off; power cut; wait 1s; tap alice").reasons, ["ok"]);
});

test("an administrator's unlock is recorded with who asked", (t) => {
  const site = door();
  t.is(site.play("unlock; wait 6s").unlockMs, 5000);
  t.like(site.records.at(-1), { action: "remote-unlock", by: "simulator" });
});

test("becoming a till locks the door and ignores its button", (t) => {
  t.deepEqual(door().play("tap alice; mode till; button; door open; wait 40s").relay, [true, false]);
});
