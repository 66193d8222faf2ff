// What users of other door controllers have met. Each test is named after one such report.
import test from "ava";
import { formatUid } from "#src/mifare/uid";
import { replaceList } from "#sim/scenario/card-steps";
import { ALICE, door } from "../support/site.js";

const crowd = (count) =>
  Array.from({ length: count }, (_, i) => ({
    uid: formatUid(0x10000000 + i * 50_000),
    name: `Member number ${i}`,
    enabled: true,
  }));

/** Fills the ledger faster than taps could. */
function flood(site, count) {
  const { recorder, storage } = site.world.controller.unit;
  for (let left = count; left > 0; left -= 200) {
    const batch = () => {
      while (storage.ledger.needsMaintenance) storage.maintain();
      for (let i = 0; i < 200; i++)
        recorder.append({ type: "access", uid: i, granted: false, reason: "unknown-card" });
    };
    site.world.play(
      (function* () {
        yield (resume) => site.world.controller.schedule({ work: batch, done: resume });
      })(),
    );
  }
}

test("crashes at 120 to 160 cards", (t) => {
  const site = door();
  const cards = crowd(site.call("getStatus").cards.capacity);
  site.world.play(replaceList(site.world, cards));
  t.true(cards.length >= 5000);
  site.play("power cut; wait 1s");
  for (const { uid } of [cards[0], cards[160], cards.at(-1)]) {
    t.deepEqual(site.play(`card c${uid} ${uid}; tap c${uid} 200ms`).reasons, ["ok"]);
  }
  t.throws(() => site.play("enrol bob"), { message: /full/ });
  site.call("revokeCard", { uid: cards[0].uid });
  t.deepEqual(site.play(`tap c${cards[0].uid}; tap bob`).reasons, ["disabled", "unknown-card"]);
});

test("logs that hang the unit", (t) => {
  const site = door();
  flood(site, 40_000);
  t.deepEqual(site.play("power cut; tap alice").reasons, ["ok"]);
  const listing = site.play("ledger");
  const [gap] = listing.of("gap");
  t.like(gap, { from: 1, to: listing.of("record")[0].seq - 1 });
  t.true(listing.of("record").length >= 10_000);
  t.like(listing.of("record").at(-1), { seq: 40_004, uid: ALICE });
});

test("a reader that dies silently after days", (t) => {
  const site = door("secure");
  const outages = {
    "reader reset": [],
    "reader hang": ["reader-down on", "reader-down off"],
    "reader unplug; wait 1h; reader plug": ["reader-down on", "reader-down off"],
  };
  for (const [fault, alarms] of Object.entries(outages)) {
    const events = site.play(`wait 3d; ${fault}; tap alice 5s`);
    t.deepEqual([events.reasons, events.alarms], [["ok"], alarms], fault);
  }
  t.is(site.records.filter(({ kind }) => kind === "reader-down").length, 4);
});

test("a lock that opens at each restart", (t) => {
  const site = door();
  site.world.esp32.setInput("exitButton", true);
  site.play("wait 6s");
  const events = site.play("power cut; wait 2s; power cut; wait 310ms; power cut; reader unplug; wait 10s");
  t.deepEqual([events.relay, events.of("door")], [[], []]);
  t.deepEqual(door().play("tap alice; power cut; wait 10s").relay, [true, false]);
});

test("a clock an hour off", (t) => {
  const site = door();
  site.play(
    "zone CET-1CEST,M3.5.0,M10.5.0/3; schedule office Mon-Fri 08:00-18:00; enrol alice schedule office",
  );
  const events = site.play("clock 2027-03-26T06:10:00Z; tap alice; wait 3d; tap alice");
  t.deepEqual(events.reasons, ["schedule", "ok"]);
});

test("a clock back in 1970", (t) => {
  const site = door();
  site.play("clock 2027-06-01T12:00:00Z; enrol alice until 2027-01-01; power cut; wait 1s");
  t.throws(() => site.call("setClock", { time: "1970-01-01T00:00:05Z" }), { message: /2020 to 2099/ });
  t.deepEqual(site.play("tap alice").reasons, ["no-clock"]);
});

test("schedules that fail open", (t) => {
  const site = door();
  site.play("clock 2027-06-01T12:00:00Z; schedule s Mon-Sun 00:00-24:00; enrol alice schedule s");
  site.call("putSchedule", { name: "s", spans: [] });
  t.deepEqual(site.play("tap alice").reasons, ["schedule"]);
  site.call("removeSchedule", { name: "s" });
  t.deepEqual(site.play("tap alice; schedule s Mon-Sun 00:00-24:00; tap alice").reasons, [
    "schedule",
    "schedule",
  ]);
  t.throws(() => site.call("putCard", { uid: ALICE, shedule: "s" }), {
    message: /"shedule" does not belong/,
  });
  t.throws(() => site.call("putCard", { uid: ALICE, schedule: "nights" }), {
    message: /no schedule "nights"/,
  });
});

test("a card whose schedule was lost does not inherit the next one that is made", (t) => {
  const site = door();
  site.play("schedule cleaners Sun 05:00-06:00; enrol alice schedule cleaners; enrol bob");
  site.flash.settings[Buffer.from(site.flash.settings).lastIndexOf("cleaners")] = 0;
  site.play("power cut; wait 1s; clock 2027-06-01T12:00:00Z; schedule always Mon-Sun 00:00-24:00");
  t.deepEqual(site.play("tap alice; enrol bob schedule always; tap bob").reasons, ["schedule", "ok"]);
  t.is(site.call("getCard", { uid: ALICE }).schedule, "(removed)");
});

test("damaged settings open for nobody, and are reported", (t) => {
  const site = door();
  site.play("clock 2027-06-01T12:00:00Z; schedule s Mon-Sun 00:00-24:00; set unlockSchedule s");
  const at = Buffer.from(site.flash.settings).lastIndexOf('"unlockSchedule":"s"');
  site.flash.settings[at] = 0;
  site.play("power cut");
  const events = site.play("wait 1s; clock 2027-06-01T12:00:00Z; tap alice");
  t.deepEqual([events.reasons, events.relay, events.alarms], [["not-set-up"], [], ["storage on"]]);
  t.regex(site.call("getStatus").problems.join(), /stored settings cannot be read/);
});

test("with a ledger that cannot be written, no card opens the door", (t) => {
  const site = door();
  site.world.esp32.onFlash = (operation) => operation === "write" && JSON.parse("");
  const events = site.play("tap alice; wait 2s");
  t.deepEqual([events.reasons, events.relay, events.alarms], [["storage"], [], ["storage on"]]);
});

test("erases of 400 ms lose no one-second tap or longer press, and none falls in an exchange or before the relay", (t) => {
  const site = door("secure", { flashTimes: "worst", trace: true });
  const { world } = site;
  const cards = [...crowd(3000), { uid: ALICE, name: "", enabled: true }].sort((a, b) =>
    a.uid < b.uid ? -1 : 1,
  );
  let [erases, seen] = [0, false];
  world.listen(({ event, text }) => {
    if (/^Request.*-> ok/.test(text ?? "") && !world.esp32.outputs.relay) seen = true;
    if (event === "access") seen = false;
  });
  world.esp32.onFlash = (operation) => {
    if (operation !== "erase") return;
    erases++;
    t.true(world.reader.idle && world.toReader.backlog === 0 && !seen);
  };
  let loading = true;
  (function load(story) {
    const next = story.next();
    if (next.done) return loading && load(replaceList(world, cards));
    next.value(() => world.timeline.after(0, () => load(story)));
  })(replaceList(world, cards));
  for (let tap = 0; tap < 40; tap++) {
    const events = site.play(`tap alice; wait ${700 + 13 * tap}ms`);
    t.deepEqual([events.reasons, events.of("violation")], [["ok"], []], `tap ${tap}`);
  }
  site.play("wait 5s");
  for (let round = 0; round < 12; round++) {
    world.esp32.setInput("exitButton", true);
    const [{ ms: unlockedMs }] = site.play("wait 500ms").of("relay");
    world.esp32.setInput("exitButton", false);
    const passage = site.play(
      `wait ${Math.floor(unlockedMs + 4900 - world.nowMs)}ms; door open; wait 1s; door close; wait ${1000 + 37 * round}ms`,
    );
    t.deepEqual(passage.alarms, []);
  }
  loading = false;
  t.true(erases >= 40);
});
