import test from "ava";
import { Rig, HUNDRED, bytes, hex } from "./rig.js";

const CONFIG = "07 52 00 55 03";
const CONFIG_OK = "0700000703";

const missedLimits = (rig) => rig.eventsOf("violation").map(({ limit }) => limit);

test("a conversation worked out from the manual, byte for byte", (t) => {
  const rig = new Rig();
  rig.reader.put(rig.card);
  rig.card.memory.set([0x02, 0x03, 0x06, 0x15], 64);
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
    rig.send("02");
    t.is(rig.hear(1), "06");
    rig.send(command);
    t.is(rig.resultBlock(), hex(bytes(result)));
  }
});

test("with no turnaround, a read by UID takes its wire time and the card's time", (t) => {
  const rig = Rig.withCard({ ackDelayUs: 0, replyDelayUs: 0, resultDelayUs: 0 });
  const startUs = rig.timeline.nowUs;
  rig.commands("41 00", "71 00 00");
  t.is(rig.timeline.nowUs - startUs, 37 * 1042 + 1500);
});

for (const delay of ["ackDelayUs", "replyDelayUs", "resultDelayUs"]) {
  test(`${delay} lengthens an exchange by just that much`, (t) => {
    const rig = new Rig({ ackDelayUs: 0, replyDelayUs: 0, resultDelayUs: 0, [delay]: 7000 });
    rig.command("50");
    t.is(rig.timeline.nowUs, 14 * 1042 + 7000);
  });
}

const LIMITS = {
  "block-start": [45_000, (rig, pauseUs) => [rig.offer(""), rig.wait(pauseUs), rig.send(CONFIG)]],
  "byte-gap": [
    15_000 - 1042,
    (rig, pauseUs) => [rig.offer("07 52"), rig.wait(pauseUs), rig.send("00 55 03")],
  ],
};

for (const [limit, [lateUs, sendWithPause]] of Object.entries(LIMITS)) {
  test(`${limit}: just inside the limit, the command runs`, (t) => {
    const rig = new Rig();
    sendWithPause(rig, lateUs - 1);
    t.is(rig.resultBlock(), CONFIG_OK);
    t.deepEqual(missedLimits(rig), []);
  });

  test(`${limit}: at the limit, the command is dropped and the next is served`, (t) => {
    const rig = new Rig();
    sendWithPause(rig, lateUs);
    t.is(rig.hear(), "");
    t.deepEqual(rig.events, [{ kind: "violation", limit, startUs: 1042 }]);
    t.is(rig.command("52"), 0);
  });
}

test("each byte of a command may take nearly 15 ms", (t) => {
  const rig = new Rig();
  rig.offer("");
  for (const byte of CONFIG.split(" ")) {
    rig.wait(13_900);
    rig.send(byte);
  }
  t.is(rig.resultBlock(), CONFIG_OK);
});

for (const [pauseUs, delivered] of [
  [45_000 - 1042 - 1, true],
  [45_000 - 1042, false],
]) {
  test(`reply-ack: an ACK that arrives after ${pauseUs + 1042} µs is ${delivered ? "in time" : "late"}`, (t) => {
    const rig = new Rig();
    rig.offer(CONFIG);
    rig.hear(1);
    rig.wait(pauseUs);
    rig.send("06");
    t.is(rig.hear(), delivered ? CONFIG_OK : "");
    t.deepEqual(missedLimits(rig), delivered ? [] : ["reply-ack"]);
    t.like(rig.eventsOf("exchange"), [{ startUs: 1042, seq: 7, code: 0x52, status: 0, delivered }]);
  });
}

for (const ackDelayUs of [0, 25_000]) {
  test(`a second STX is read as SeqNo when the ACK takes ${ackDelayUs} µs`, (t) => {
    const rig = new Rig({ ackDelayUs });
    rig.send("02");
    rig.wait(20_000);
    rig.send("02");
    t.is(rig.hear(1), "06");
    rig.send("52 00 50 03");
    t.is(rig.resultBlock(), "0200000203");
  });
}

test("an idle reader ignores all but STX, and a busy one ignores that too", (t) => {
  const rig = new Rig();
  rig.send("06 15 03 FF");
  t.true(rig.reader.idle);
  rig.begin("4E 20");
  rig.send("02 06 02");
  t.false(rig.reader.idle);
  t.is(rig.finish(), 0);
  t.is(rig.hear(), "");
});

for (const [why, block, withStatus] of [
  ["bcc", "07 51 00 57 03", "0706000103"],
  ["etx", "07 51 00 56 04", "07FF00F803"],
  ["length", "07 51 17", undefined],
]) {
  test(`a frame with a bad ${why} never runs, and is answered as badFrame says`, (t) => {
    const rig = new Rig();
    rig.offer(block);
    t.is(rig.resultBlock(), withStatus);
    for (const [badFrame, answer] of Object.entries({ nak: "15", silence: "" })) {
      rig.reader.behaviour.badFrame = badFrame;
      rig.offer(block);
      t.is(rig.hear(), answer);
    }
    t.deepEqual(rig.events, Array(3).fill({ kind: "bad-frame", why }));
  });
}

for (const [wrongAck, result] of Object.entries({ abandon: "", ignore: CONFIG_OK })) {
  test(`wrongAck ${wrongAck}: a stray byte comes before the host's ACK`, (t) => {
    const rig = new Rig({ wrongAck });
    rig.offer(CONFIG);
    rig.hear(1);
    rig.send("02 06");
    t.is(rig.hear(), result);
  });
}

test("nakNext refuses that many STXs", (t) => {
  const rig = new Rig();
  rig.reader.nakNext(2);
  for (const answer of ["15", "15", "06"]) {
    rig.send("02");
    t.is(rig.hear(), answer);
  }
});

test("a command whose reply is lost has run, and runs again under the same SeqNo", (t) => {
  const rig = Rig.authenticated();
  rig.card.block(4).set(bytes(HUNDRED));
  rig.reader.intercept = ({ code }) => (code === 0x70 ? { loseReply: true } : undefined);
  t.deepEqual(rig.commands("70 C0 04 0A000000 04", "70 C0 04 0A000000 04"), [undefined, undefined]);
  t.like(rig.events.at(-1), { status: 0, delivered: false, interrupted: false });
  t.is(rig.command("46 04"), "50000000AFFFFFFF5000000004FB04FB");
});

test("an interceptor can delay a reply, or cut the power before the command runs", (t) => {
  const rig = new Rig();
  rig.reader.intercept = () => ({ delayReplyUs: 400_000 });
  t.is(rig.workUs("50"), 400_000);
  rig.reader.intercept = () => rig.reader.powerOff();
  t.is(rig.command("51"), undefined);
  t.is(rig.reader.led, "off");
  t.like(rig.eventsOf("exchange")[1], { code: 0x51, interrupted: true });
});

test("after any noise, a pause brings the reader back", (t) => {
  const rig = new Rig({}, 5);
  rig.toReader.noise = 0.2;
  const stuck = [];
  for (let round = 0; round < 300; round++) {
    rig.commands("41 00", "73 00 01 020202020202");
    rig.hear();
    if (!rig.reader.idle) stuck.push(round);
  }
  t.deepEqual(stuck, []);
  t.true(rig.eventsOf("bad-frame").length > 50);
  rig.toReader.noise = 0;
  t.is(rig.command("52"), 0);
});
