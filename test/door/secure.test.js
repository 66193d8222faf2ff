import test from "ava";
import { ALICE, WRITE, door, garbleWrite, loseReplies, neighbour } from "../support/site.js";

test("a blank card with a listed UID is not genuine, and nor is another card's memory under it", (t) => {
  const site = door("secure");
  site.play(`enrol bob; card blank ${ALICE}; copy alice forged`);
  site.card("forged").memory.set(site.card("bob").memory.subarray(64, 112), 64);
  const events = site.play("tap blank; wait 1s; tap forged");
  t.deepEqual([events.reasons, events.relay], [["not-genuine", "not-genuine"], []]);
});

test("a counter that its owner has wound forward is not genuine", (t) => {
  const site = door("secure");
  for (const block of [4, 5]) site.card("alice").memory[16 * block + 2] += 1;
  t.deepEqual(site.play("tap alice").reasons, ["not-genuine"]);
});

test("a stale copy is refused, recorded and alarmed, after a restart and a new list too", (t) => {
  const site = door("secure");
  site.files.list = () => [{ uid: ALICE, name: "", enabled: true }];
  site.play("copy alice copy; tap alice; import list.csv; power cut; wait 1s");
  const events = site.play("tap copy; wait 11s");
  t.deepEqual([events.reasons, events.alarms, events.relay], [["clone"], ["clone on", "clone off"], []]);
  t.true(site.records.some(({ reason }) => reason === "clone"));
  t.deepEqual(site.play("tap alice").reasons, ["ok"]);
});

test("when the copy came first, issuing the card again turns the tables", (t) => {
  const site = door("secure");
  const taps =
    "copy alice copy; tap copy; wait 1s; tap copy; wait 1s; tap alice; wait 1s; issue; tap alice 2s; wait 1s; tap copy; wait 1s; tap alice";
  t.deepEqual(site.play(taps).reasons, ["ok", "ok", "clone", "clone", "ok"]);
});

test("one Read decides, and the card is written only after the relay has moved", (t) => {
  const { all } = door("secure", { trace: true }).play("tap alice 400ms");
  const names = all
    .filter(({ event, text }) => event === "relay" || /-> ok/.test(text ?? ""))
    .map(({ text }) => text?.split(" ")[0] ?? "relay");
  t.deepEqual(names.slice(0, 11), [
    "Request",
    "Anticoll2",
    "Select",
    "AuthKey",
    "Read",
    "relay",
    "Read",
    "Write",
    "Read",
    "Write",
    "Read",
  ]);
});

test("a lost reply to the counter's write neither locks the card out nor opens twice", (t) => {
  const site = door("secure");
  for (const count of [1, 2]) {
    loseReplies(site.world.reader, WRITE, count);
    t.deepEqual(site.play("tap alice 2s; wait 1s; tap alice; wait 1s").reasons, ["ok", "ok"]);
  }
});

for (const tear of ["old", "new", "garbage"]) {
  for (const [fault, steps] of Object.entries({
    "hasty tap": "take alice",
    "power cut": "power cut; take alice",
  })) {
    test(`no ${fault}, at either of two doors, makes an honest card look like a copy (a torn block is ${tear})`, (t) => {
      const first = door("secure", { reader: { tear } });
      const second = neighbour(first, {});
      second.world.reader.behaviour.tear = tear;
      second.call("putCard", { uid: ALICE });
      // Tear upon tear, with a whole tap only now and then.
      for (let ms = 100; ms < 240; ms++) {
        const site = ms % 3 === 0 ? second : first;
        const { reasons } = site.play(`put alice; wait ${ms}ms; ${steps}; wait 450ms`);
        t.deepEqual(
          reasons.filter((reason) => reason !== "ok"),
          [],
          `${ms} ms`,
        );
      }
      for (const site of [first, second, first]) t.deepEqual(site.play("tap alice; wait 1s").reasons, ["ok"]);
    });
  }
}

test("a pass whose first block is torn opens by its spare, which is not touched until the first is whole", (t) => {
  const site = door("secure");
  const card = site.card("alice");
  site.play("tap alice; wait 1s");
  card.memory.fill(0x5a, 64, 80);
  const spare = card.block(5).slice();
  t.deepEqual(site.play("tap alice; wait 1s").reasons, ["ok"]);
  t.deepEqual(card.block(5), spare);
  card.memory.fill(0x5a, 80, 96);
  t.deepEqual(site.play("tap alice").reasons, ["ok"]);
});

test("a door that has not been given its key opens for nobody", (t) => {
  const site = door("secure");
  site.call("setKeys", { version: 1 });
  const events = site.play("tap alice");
  t.deepEqual([events.reasons, events.signals, events.relay], [["not-set-up"], ["fault"], []]);
});

test("a copy made after a hasty tap does not live on by its spare", (t) => {
  const site = door("secure");
  const card = site.card("alice");
  const other = neighbour(site, {});
  other.call("putCard", { uid: ALICE });
  const first = card.block(4).slice();
  other.play("tap alice");
  // As if it had left between the two writes.
  card.program(4, first);
  const taps = "copy alice copy; tap alice; wait 1s; tap copy; wait 1s; tap alice";
  t.deepEqual(site.play(taps).reasons, ["ok", "clone", "ok"]);
});

test("a card that stays makes its copy stale although a write fails", (t) => {
  const site = door("secure");
  loseReplies(site.world.reader, WRITE);
  t.deepEqual(site.play("copy alice copy; tap alice 2s; wait 1s; tap copy").reasons, ["ok", "clone"]);
});

test("a reader that restarts while the counter is written does not open the door again", (t) => {
  const site = door("secure", { reader: { replyDelayUs: 30_000, buzzerBlocks: true } });
  const { reader } = site.world;
  reader.intercept = ({ code }) => {
    if (code !== WRITE) return;
    reader.intercept = undefined;
    reader.reset();
  };
  t.deepEqual(site.play("put alice; wait 4s").reasons, ["ok"]);
});

test("a Write that a clean line garbles past the checksum does not make the card look like a copy", (t) => {
  const site = door("secure");
  // The changed block number sends it to the spare, and the first block stays behind.
  garbleWrite(site.world.reader, 4, [0, 6], 0x01);
  const taps = "copy alice copy; tap alice 1s; wait 1s; tap alice 1s; wait 1s; tap copy";
  t.deepEqual(site.play(taps).reasons, ["ok", "ok", "clone"]);
});

test("a copy goes stale although the counter table has had no time to be compacted", (t) => {
  const site = door("secure");
  const { counters } = site.world.controller.unit.storage;
  let refusal;
  // In the middle of the tap, where maintenance cannot get in between.
  site.world.controller.unit.recorder.listen(() => {
    refusal ??= t.throws(() => {
      for (let value = 0; ; value++) counters.set(1, value);
    });
  });
  const taps = site.play("copy alice copy; tap alice 3s; power cut; wait 1s; tap copy");
  t.is(refusal.code, "busy");
  t.deepEqual(taps.reasons, ["ok", "clone"]);
});

test("a blank card is not called foreign because the reader restarts at each try of its key", (t) => {
  const AUTH_KEY = 0x73;
  const site = door("secure");
  const { reader, timeline } = site.world;
  reader.behaviour.strict = false;
  // The driver repeats each of these, and the restarted reader then finds no selected card.
  let count = 0;
  reader.intercept = ({ code }) => {
    if (code === AUTH_KEY && [1, 3].includes(++count)) timeline.after(1, () => reader.reset());
  };
  site.call("enrolNext", { name: "Bob" });
  const actions = site.play("tap bob 5s").of("admin");
  t.deepEqual(
    actions.map(({ action }) => action),
    ["card-issued", "card-listed"],
  );
});
