import test from "ava";
import { Random } from "#sim/random";
import { Timeline } from "#sim/timeline";
import { Wire } from "#sim/wire";

function line() {
  const timeline = new Timeline();
  const arrivals = [];
  const wire = new Wire(timeline, new Random(1), (byte) => arrivals.push(`${byte}@${timeline.nowUs}`));
  return { timeline, wire, arrivals };
}

test("bytes go back to back and arrive at the end of their stop bits", (t) => {
  const { timeline, wire, arrivals } = line();
  t.is(wire.send([1, 2]), 2084);
  timeline.runUntil(1500);
  t.is(wire.backlog, 1);
  t.is(wire.send([3]), 3126);
  timeline.runUntil(10_000);
  t.is(wire.send([]), 10_000);
  t.is(wire.send([4]), 11_042);
  timeline.runUntil(Infinity);
  t.deepEqual(arrivals, ["1@1042", "2@2084", "3@3126", "4@11042"]);
});

test("bytes vanish while the cable is out", (t) => {
  const { timeline, wire, arrivals } = line();
  wire.connected = false;
  wire.send([1, 2]);
  timeline.runUntil(1042);
  wire.connected = true;
  timeline.runUntil(Infinity);
  t.deepEqual(arrivals, ["2@2084"]);
});

test("clear loses the byte under way and frees the wire", (t) => {
  const { timeline, wire, arrivals } = line();
  wire.send([1, 2, 3]);
  timeline.runUntil(2000);
  wire.clear();
  wire.send([4]);
  timeline.runUntil(Infinity);
  t.deepEqual(arrivals, ["1@1042", "4@3042"]);
});

test("noise drops, changes and doubles bytes, and counts each hit", (t) => {
  const timeline = new Timeline();
  const got = [];
  const wire = new Wire(timeline, new Random(2), (byte) => got.push(byte));
  const seen = { intact: 0, dropped: 0, doubled: 0, oneBit: 0, manyBits: 0 };
  const meant = new Set();
  wire.noise = 0.25;
  wire.onSend = (sent) => meant.add(String(sent));
  let slots = 0;
  for (let round = 0; round < 2000; round++) {
    slots = wire.send([0]) / 1042;
    timeline.runUntil(Infinity);
    const [first, second] = got.splice(0);
    if (first === undefined) seen.dropped++;
    else if (second === 0) seen.doubled++;
    else if (first === 0) seen.intact++;
    else seen[first & (first - 1) ? "manyBits" : "oneBit"]++;
  }
  for (const [kind, count] of Object.entries(seen)) t.true(count > 50, kind);
  t.is(wire.faults, 2000 - seen.intact);
  t.true(Math.abs(wire.faults - 500) < 75);
  t.is(slots, 2000 + seen.doubled);
  t.deepEqual([...meant], ["0"]);
});
