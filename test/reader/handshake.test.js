import test from "ava";
import { LinkError, Reader } from "#src/reader/index";
import { Peer, bytes, once } from "../support/peer.js";

const OK = ["01 00 00 01 03", "02 00 00 02 03", "03 00 00 03 03"];
const silence = () => {};
const knocks = (peer) => peer.sent.filter(({ hex }) => hex === "02").map(({ ms }) => ms);

/** Transfer changes a value, so it is never repeated and shows what became of one exchange. */
async function transfer(faults, replies = OK, options = undefined) {
  const peer = new Peer(options);
  peer.reply(replies, faults(peer));
  return { peer, error: await peer.settle(peer.reader.transfer(4)) };
}

test("a silent reader is knocked at three times, and the command certainly did not run", async (t) => {
  const { peer, error } = await transfer(() => ({ stx: silence }));
  t.true(error instanceof LinkError);
  t.like(error, { code: "no-answer", mayHaveRun: false });
  const [first, second, third] = knocks(peer);
  t.true(second - first >= 20 + 45 && third - second >= 20 + 45);
  t.is(peer.sent.length, 3);
});

test("a NAK is answered with another STX, a bounded number of times", async (t) => {
  const single = await transfer((peer) => ({ stx: once(() => peer.say("15")) }));
  t.is(single.error, undefined);
  t.is(knocks(single.peer).length, 2);
  const always = await transfer((peer) => ({ stx: () => peer.say("15") }));
  t.like(always.error, { code: "refused", mayHaveRun: false });
});

test("a late ACK gets the command, not a second STX that would be read as SeqNo", async (t) => {
  for (const lateMs of [19, 21, 35]) {
    const { peer, error } = await transfer((it) => ({ stx: () => it.say("06", lateMs) }));
    t.is(error, undefined);
    t.is(knocks(peer).length, 1);
  }
});

test("an ACK that is read after the reader's window may have shut gets no command", async (t) => {
  const stall = (peer) => peer.processor.pauseUntil(peer.timeline.nowUs + 60_000);
  const { peer, error } = await transfer((it) => ({ stx: once((usual) => (usual(), stall(it))) }));
  t.is(error, undefined);
  t.deepEqual(
    peer.sent.map(({ hex }) => hex.slice(0, 5)),
    ["02", "02", "01 4B", "06"],
  );
});

test("after stray bytes it waits for 45 ms of silence", async (t) => {
  const { peer, error } = await transfer((it) => ({ stx: once(() => (it.say("FF"), it.say("00", 30))) }));
  t.is(error, undefined);
  const [first, second] = knocks(peer);
  t.true(second - first >= 32 + 45);
});

test("a line that never falls silent fails, and nothing is sent into it", async (t) => {
  const peer = new Peer();
  peer.say("55".repeat(1000));
  t.like(await peer.settle(peer.reader.config()), { code: "line-busy", mayHaveRun: false });
  t.deepEqual(peer.sent, []);
});

test("a reply may take 300 ms", async (t) => {
  t.is((await transfer((peer) => ({ command: () => peer.say("02", 299) }))).error, undefined);
  const { peer, error } = await transfer((it) => ({ command: () => it.say("02", 310) }));
  t.like(error, { code: "no-reply", mayHaveRun: true });
  t.is(peer.commands.length, 1);
});

test("a reply's block may start 45 ms after the ACK", async (t) => {
  t.is((await transfer((peer) => ({ ack: () => peer.say(OK[0], 44) }))).error, undefined);
  t.like((await transfer((peer) => ({ ack: () => peer.say(OK[0], 55) }))).error, { code: "bad-reply" });
});

test("a reply's bytes may be 15 ms apart", async (t) => {
  const dripping = (gapMs) => (peer) => ({
    ack: () => OK[0].split(" ").forEach((byte, i) => peer.say(byte, i * gapMs)),
  });
  t.is((await transfer(dripping(14.9))).error, undefined);
  t.like((await transfer(dripping(25))).error, { code: "bad-reply", mayHaveRun: true });
  t.is((await transfer(dripping(25), OK, { latencyMs: 16 })).error, undefined);
});

test("after a stall, bytes that came in time are read before the time-out is believed", async (t) => {
  const stalling = (peer) => ({ ack: (usual) => (usual(), peer.processor.pauseUntil(500_000)) });
  t.is((await transfer(stalling)).error, undefined);
});

test("the reader's STX is acknowledged within a tick, not when onReadable comes", async (t) => {
  const { peer } = await transfer(() => ({}));
  const [stx, , ack] = peer.sent;
  // STX, ACK, six bytes of command and STX; and up to a tick at each of the two turns.
  t.true(ack.ms - stx.ms <= 9 * 1.042 + 2);
});

test("a command follows its ACK without waiting for the next tick", async (t) => {
  const [stx, command] = (await transfer(() => ({}))).peer.sent;
  t.is(command.ms - stx.ms, 2.25);
  // An ACK that misses its tick is looked for once a tick, which leaves the processor idle.
  const [lateStx, lateCommand] = (await transfer((it) => ({ stx: () => it.say("06", 1) }))).peer.sent;
  t.is(lateCommand.ms - lateStx.ms, 4);
});

test("a damaged reply never passes", async (t) => {
  for (const reply of [
    "01 00 00 00 03",
    "01 00 00 01 02",
    "01 00 20 21 03",
    "01 00 00 01",
    "01 00 01 07 07 03",
  ]) {
    t.like((await transfer(() => ({}), reply)).error, { code: "bad-reply", mayHaveRun: true }, reply);
  }
});

test("the reply to an older command is dropped, and ours is still awaited", async (t) => {
  const stale = (peer) => ({ ack: once(() => peer.say("00 0E 00 0E 03 02")) });
  t.is((await transfer(stale)).error, undefined);
  t.like((await transfer(() => ({}), "00 00 00 00 03")).error, { code: "no-reply", mayHaveRun: true });
});

test("a stray byte while the command runs does not cost its reply", async (t) => {
  const { peer, error } = await transfer((it) => ({ command: () => (it.say("7F"), it.say("02", 10)) }));
  t.is(error, undefined);
  t.true(peer.reader.noisy);
});

test("on a noisy line it gives up sooner on a harmless command, but a slow reader still gets through", async (t) => {
  const peer = new Peer();
  let delayMs = 0;
  let seq;
  peer.answer = (text, data) => {
    if (data.length > 1) [seq] = data;
    if (text === "02") peer.say("06");
    else if (text === "06") peer.back.send([seq, 0, 0, seq, 3]);
    else if (delayMs !== Infinity) peer.say(seq === 1 ? "7F 02" : "02", delayMs);
  };
  const tookMs = async (promise) => {
    const startUs = peer.timeline.nowUs;
    await peer.settle(promise);
    return (peer.timeline.nowUs - startUs) / 1000;
  };
  await peer.settle(Promise.all([peer.reader.buzzer({ onMs: 15 }), peer.reader.transfer(4)]));
  delayMs = Infinity;
  for (let i = 0; i < 2; i++) t.true((await tookMs(peer.reader.buzzer({ onMs: 15 }))) < 80);
  t.true((await tookMs(peer.reader.transfer(4))) > 300);
  delayMs = 250;
  for (let i = 0; i < 2; i++) t.is(await peer.settle(peer.reader.buzzer({ onMs: 15 })), undefined);
});

test("only commands that are safe to repeat are sent again, each time with a new SeqNo", async (t) => {
  const [uid, key, block] = [new Uint8Array(4), new Uint8Array(6), new Uint8Array(16)];
  const calls = {
    3: [["anticoll"], ["anticoll2"], ["authKey", "A", 0, key], ["read", 4], ["halt"], ["config"], ["readE2", 0, 1]],
    1: [
      ["request"], ["select", uid], ["write", 4, block], ["increment", 4, 1], ["decrement", 4, 1], ["restore", 4],
      ["transfer", 4], ["value", "decrement", 4, 1], ["loadKey", "A", 0, key], ["writeE2", 0x30, key], ["buzzer", { onMs: 15 }],
    ],
  }; // prettier-ignore
  for (const [times, methods] of Object.entries(calls)) {
    for (const [method, ...args] of methods) {
      const peer = new Peer();
      peer.reply(OK, { command: silence });
      t.like(await peer.settle(peer.reader[method](...args)), { code: "no-reply", mayHaveRun: true });
      t.deepEqual(
        peer.commands.map((hex) => hex.slice(0, 2)),
        ["01", "02", "03"].slice(0, times),
        method,
      );
    }
  }
});

test("a command that ran once may have run, although its repeat never got through", async (t) => {
  const peer = new Peer();
  peer.reply(OK, { command: () => (peer.answer = silence) });
  t.like(await peer.settle(peer.reader.halt()), { code: "no-answer", mayHaveRun: true });
});

test("SeqNo counts up through 255, also across the wrap of the ticks", async (t) => {
  const peer = new Peer({ firstTick: 2 ** 31 - 1000 });
  let seq;
  peer.answer = (text, data) => {
    if (data.length > 1) seq = data[0];
    peer.back.send(text === "02" ? [6] : text === "06" ? [seq, 0, 0, seq, 3] : [2]);
  };
  const halts = async () => {
    for (let batch = 0; batch < 20; batch++)
      await Promise.all(Array.from({ length: 15 }, () => peer.reader.halt()));
  };
  t.is(await peer.settle(halts()), undefined);
  t.deepEqual(
    peer.commands.map((hex) => bytes(hex)[0]),
    Array.from({ length: 300 }, (_, i) => (i + 1) % 256),
  );
  t.false(peer.reader.noisy);
});

test("the queue is bounded", async (t) => {
  const peer = new Peer();
  const ends = await peer.settle(Promise.allSettled(Array.from({ length: 17 }, () => peer.reader.halt())));
  t.deepEqual(
    ends.map(({ reason }) => reason.code),
    [...Array(16).fill("no-answer"), "queue-full"],
  );
});

test("closing rejects what waits, says what may have run, and is safe twice", async (t) => {
  const peer = new Peer();
  peer.reply(OK, { command: () => (peer.reader.close(), peer.reader.close()) });
  const ends = await peer.settle(Promise.allSettled([peer.reader.transfer(4), peer.reader.transfer(5)]));
  t.deepEqual(
    ends.map(({ reason }) => `${reason.code} ${reason.mayHaveRun}`),
    ["closed true", "closed false"],
  );
  await t.throwsAsync(peer.reader.halt(), { code: "closed" });
});

test("a port that throws is a typed failure", async (t) => {
  const { processor, settle, timeline } = new Peer();
  class Broken {
    read() {}
    write() {
      throw new Error("output full");
    }
  }
  const reader = new Reader({ serial: { io: Broken }, timers: processor.timers });
  const error = await settle.call({ timeline }, reader.halt());
  t.like(error, { code: "port", mayHaveRun: false });
  t.regex(error.message, /output full/);
});

test("a constructor that fails releases the port", (t) => {
  const { uart, reader, processor } = new Peer();
  reader.close();
  const timers = { ticks: () => 0, create: () => JSON.parse("") };
  t.throws(() => new Reader({ serial: uart.options, timers }), { instanceOf: SyntaxError });
  t.throws(() => new Reader({ serial: uart.options, timers, model: "rc522" }), { message: /reader model/ });
  t.notThrows(() => new Reader({ serial: uart.options, timers: processor.timers }));
});
