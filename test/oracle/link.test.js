import test from "ava";
import { Bench, HUNDRED, bytes, hex } from "./rig.js";

const CONFIG = "07 52 00 55 03";
const CONFIG_OK = "0700000703";

const missedLimits = (bench) => bench.eventsOf("violation").map(({ limit }) => limit);

test("a conversation worked out from the manual, byte for byte", (t) => {
  const bench = new Bench();
  bench.reader.put(bench.card);
  bench.card.memory.set([0x02, 0x03, 0x06, 0x15], 64);
  for (const [command, result] of [
    ["00 52 00 52 03", "00 00 00 00 03"],
    ["01 41 01 00 41 03", "01 00 02 0400 07 03"],
    ["02 71 02 0000 71 03", "02 00 04 1BEC07EC 1A 03"],
    ["03 43 04 1BEC07EC 58 03", "03 00 01 08 0A 03"],
    ["04 73 08 0001 FFFFFFFFFFFF 7E 03", "04 00 00 04 03"],
    ["05 46 01 04 46 03", "05 00 10 02030615 000000000000000000000000 07 03"],
    ["06 45 00 43 03", "06 00 00 06 03"],
    ["15 41 01 00 55 03", "15 01 00 14 03"],
  ]) {
    bench.send("02");
    t.is(bench.hear(1), "06");
    bench.send(command);
    t.is(bench.resultBlock(), hex(bytes(result)));
  }
});

test("with no turnaround, a read by UID takes its wire time and the card's time", (t) => {
  const bench = Bench.withCard({ ackDelayUs: 0, replyDelayUs: 0, resultDelayUs: 0 });
  const startUs = bench.timeline.nowUs;
  bench.commands("41 00", "71 00 00");
  t.is(bench.timeline.nowUs - startUs, 37 * 1042 + 1500);
});

for (const delay of ["ackDelayUs", "replyDelayUs", "resultDelayUs"]) {
  test(`${delay} lengthens an exchange by just that much`, (t) => {
    const bench = new Bench({ ackDelayUs: 0, replyDelayUs: 0, resultDelayUs: 0, [delay]: 7000 });
    bench.command("50");
    t.is(bench.timeline.nowUs, 14 * 1042 + 7000);
  });
}

const LIMITS = {
  "block-start": [45_000, (bench, pauseUs) => [bench.offer(""), bench.wait(pauseUs), bench.send(CONFIG)]],
  "byte-gap": [
    15_000 - 1042,
    (bench, pauseUs) => [bench.offer("07 52"), bench.wait(pauseUs), bench.send("00 55 03")],
  ],
};

for (const [limit, [lateUs, sendWithPause]] of Object.entries(LIMITS)) {
  test(`${limit}: just inside the limit, the command runs`, (t) => {
    const bench = new Bench();
    sendWithPause(bench, lateUs - 1);
    t.is(bench.resultBlock(), CONFIG_OK);
    t.deepEqual(missedLimits(bench), []);
  });

  test(`${limit}: at the limit, the command is dropped and the next is served`, (t) => {
    const bench = new Bench();
    sendWithPause(bench, lateUs);
    t.is(bench.hear(), "");
    t.deepEqual(bench.events, [{ kind: "violation", limit, startUs: 1042 }]);
    t.is(bench.command("52"), 0);
  });
}

test("each byte of a command may take nearly 15 ms", (t) => {
  const bench = new Bench();
  bench.offer("");
  for (const byte of CONFIG.split(" ")) {
    bench.wait(13_900);
    bench.send(byte);
  }
  t.is(bench.resultBlock(), CONFIG_OK);
});

for (const [pauseUs, delivered] of [
  [45_000 - 1042 - 1, true],
  [45_000 - 1042, false],
]) {
  test(`reply-ack: an ACK that arrives after ${pauseUs + 1042} µs is ${delivered ? "in time" : "late"}`, (t) => {
    const bench = new Bench();
    bench.offer(CONFIG);
    bench.hear(1);
    bench.wait(pauseUs);
    bench.send("06");
    t.is(bench.hear(), delivered ? CONFIG_OK : "");
    t.deepEqual(missedLimits(bench), delivered ? [] : ["reply-ack"]);
    t.like(bench.eventsOf("exchange"), [{ startUs: 1042, seq: 7, code: 0x52, status: 0, delivered }]);
  });
}

for (const ackDelayUs of [0, 25_000]) {
  test(`a second STX is read as SeqNo when the ACK takes ${ackDelayUs} µs`, (t) => {
    const bench = new Bench({ ackDelayUs });
    bench.send("02");
    bench.wait(20_000);
    bench.send("02");
    t.is(bench.hear(1), "06");
    bench.send("52 00 50 03");
    t.is(bench.resultBlock(), "0200000203");
  });
}

test("an idle reader ignores all but STX, and a busy one ignores that too", (t) => {
  const bench = new Bench();
  bench.send("06 15 03 FF");
  t.true(bench.reader.idle);
  bench.begin("4E 20");
  bench.send("02 06 02");
  t.false(bench.reader.idle);
  t.is(bench.finish(), 0);
  t.is(bench.hear(), "");
});

for (const [why, block, withStatus] of [
  ["bcc", "07 51 00 57 03", "0706000103"],
  ["etx", "07 51 00 56 04", "07FF00F803"],
  ["length", "07 51 17", undefined],
]) {
  test(`a frame with a bad ${why} never runs, and is answered as badFrame says`, (t) => {
    const bench = new Bench();
    bench.offer(block);
    t.is(bench.resultBlock(), withStatus);
    for (const [badFrame, answer] of Object.entries({ nak: "15", silence: "" })) {
      bench.reader.behaviour.badFrame = badFrame;
      bench.offer(block);
      t.is(bench.hear(), answer);
    }
    t.deepEqual(bench.events, Array(3).fill({ kind: "bad-frame", why }));
  });
}

for (const [wrongAck, result] of Object.entries({ abandon: "", ignore: CONFIG_OK })) {
  test(`wrongAck ${wrongAck}: a stray byte comes before the host's ACK`, (t) => {
    const bench = new Bench({ wrongAck });
    bench.offer(CONFIG);
    bench.hear(1);
    bench.send("02 06");
    t.is(bench.hear(), result);
  });
}

test("nakNext refuses that many STXs", (t) => {
  const bench = new Bench();
  bench.reader.nakNext(2);
  for (const answer of ["15", "15", "06"]) {
    bench.send("02");
    t.is(bench.hear(), answer);
  }
});

test("a command whose reply is lost has run, and runs again under the same SeqNo", (t) => {
  const bench = Bench.authenticated();
  bench.card.block(4).set(bytes(HUNDRED));
  bench.reader.intercept = ({ code }) => (code === 0x70 ? { loseReply: true } : undefined);
  t.deepEqual(bench.commands("70 C0 04 0A000000 04", "70 C0 04 0A000000 04"), [undefined, undefined]);
  t.like(bench.events.at(-1), { status: 0, delivered: false, interrupted: false });
  t.is(bench.command("46 04"), "50000000AFFFFFFF5000000004FB04FB");
});

test("an interceptor can delay a reply, or cut the power before the command runs", (t) => {
  const bench = new Bench();
  bench.reader.intercept = () => ({ delayReplyUs: 400_000 });
  t.is(bench.workUs("50"), 400_000);
  bench.reader.intercept = () => bench.reader.powerOff();
  t.is(bench.command("51"), undefined);
  t.is(bench.reader.led, "off");
  t.like(bench.eventsOf("exchange")[1], { code: 0x51, interrupted: true });
});

test("after any noise, a pause brings the reader back", (t) => {
  const bench = new Bench({}, 5);
  bench.toReader.noise = 0.2;
  const stuck = [];
  for (let round = 0; round < 300; round++) {
    bench.commands("41 00", "73 00 01 020202020202");
    bench.hear();
    if (!bench.reader.idle) stuck.push(round);
  }
  t.deepEqual(stuck, []);
  t.true(bench.eventsOf("bad-frame").length > 50);
  bench.toReader.noise = 0;
  t.is(bench.command("52"), 0);
});
