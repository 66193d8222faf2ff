import test from "ava";
import { Rig, DATA, HUNDRED, ZEROS, bytes, hex } from "./rig.js";

const takeCard = ({ reader, card }) => reader.take(card);

function interrupt(rig, command, afterUs, action) {
  rig.begin(command);
  rig.wait(afterUs);
  action(rig);
  return rig.finish();
}

/** Writes DATA over the zeros of block 4, and says what came of it. */
function interruptedWrite(afterUs, action, tear, seed) {
  const rig = Rig.authenticated({ tear }, seed);
  const status = interrupt(rig, `47 04 ${DATA}`, afterUs, action);
  const block = { [ZEROS]: "old", [DATA]: "new" }[hex(rig.card.block(4))] ?? "garbage";
  return { block, ok: status === 0, writes: rig.card.writeCounts[4] };
}

for (const [afterUs, expected] of [
  [1999, { block: "old", ok: false, writes: 0 }],
  [2000, { block: "garbage", ok: false, writes: 1 }],
  [4999, { block: "garbage", ok: false, writes: 1 }],
  [5000, { block: "new", ok: false, writes: 1 }],
  [5499, { block: "new", ok: false, writes: 1 }],
  [5500, { block: "new", ok: true, writes: 1 }],
]) {
  test(`a card taken ${afterUs} µs into a write leaves a block that is ${expected.block}`, (t) => {
    t.deepEqual(interruptedWrite(afterUs, takeCard, "garbage"), expected);
  });
}

for (const [tear, outcomes] of Object.entries({
  old: ["old"],
  new: ["new"],
  garbage: ["garbage"],
  random: ["garbage", "new", "old"],
})) {
  test(`tear ${tear} leaves ${outcomes.join(", ")}`, (t) => {
    const blocks = Array.from(
      { length: 40 },
      (_, seed) => interruptedWrite(3000, takeCard, tear, seed).block,
    );
    t.deepEqual([...new Set(blocks)].sort(), outcomes);
  });
}

for (const [cause, action, block] of [
  ["a power cut", ({ reader }) => reader.powerOff(), "garbage"],
  ["a restart", ({ reader }) => reader.reset(), "garbage"],
  ["the RST pin", ({ reader }) => reader.setResetPin(true), "garbage"],
  ["a hang, which keeps the field up,", ({ reader }) => reader.hang(), "new"],
  ["a card that bounces straight back", (rig) => [takeCard(rig), rig.reader.put(rig.card)], "garbage"],
]) {
  test(`${cause} in mid-write leaves a block that is ${block}`, (t) => {
    t.deepEqual(interruptedWrite(3000, action, "garbage"), { block, ok: false, writes: 1 });
  });
}

test("Value tears only in its transfer", (t) => {
  const writesWhenTakenAfter = (afterUs) => {
    const rig = Rig.authenticated({ tear: "garbage" });
    rig.card.block(4).set(bytes(HUNDRED));
    t.not(interrupt(rig, "70 C0 04 01000000 04", afterUs, takeCard), 0);
    return rig.card.writeCounts[4];
  };
  t.deepEqual([1000, 3499, 3500].map(writesWhenTakenAfter), [0, 0, 1]);
});

test("a read that breaks off gives no card or a CRC error", (t) => {
  const statuses = Array.from({ length: 20 }, (_, seed) =>
    interrupt(Rig.authenticated({}, seed), "46 04", 2000, takeCard),
  );
  t.deepEqual([...new Set(statuses)].sort(), [1, 2]);
});

test("a power cut stops a reply in mid-block", (t) => {
  const rig = new Rig();
  rig.begin("52");
  rig.hear(1);
  rig.send("06");
  rig.hear(2);
  rig.reader.powerOff();
  t.is(rig.hear(), "");
  t.like(rig.eventsOf("exchange"), [{ status: 0, delivered: false, interrupted: false }]);
});

for (const [way, restart] of Object.entries({
  "a power cycle": (reader) => [reader.powerOff(), reader.powerOn()],
  "a pulse on RST": (reader) => [reader.setResetPin(true), reader.setResetPin(false)],
  "a restart": (reader) => reader.reset(),
})) {
  test(`${way} revives a hung reader, deaf for 50 ms and unconfigured`, (t) => {
    const rig = Rig.authenticated();
    rig.command("51");
    rig.reader.hang();
    rig.reader.powerOn();
    rig.reader.setResetPin(false);
    t.is(rig.command("52"), undefined);
    t.is(rig.reader.led, "low");
    restart(rig.reader);
    t.is(rig.reader.led, "high");
    t.is(rig.card.state, "idle");
    rig.wait(50_000 - 1042 - 1);
    rig.send("02");
    t.true(rig.reader.idle);
    t.deepEqual(rig.commands("41 01", "52", "41 01"), [1, 0, "0400"]);
  });
}

test("a reader stays silent while RST is high or the power is off", (t) => {
  const rig = new Rig();
  rig.reader.setResetPin(true);
  rig.wait(100_000);
  t.is(rig.command("52"), undefined);
  rig.reader.powerOff();
  rig.reader.setResetPin(false);
  rig.wait(100_000);
  t.is(rig.command("52"), undefined);
});
