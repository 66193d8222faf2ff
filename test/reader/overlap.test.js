// Work that is done while bytes are on the wire.
import test from "ava";
import * as commands from "#src/reader/commands";
import { Driver } from "#src/reader/driver";
import { Peer, bytes } from "../support/peer.js";

const OK = ["01 00 00 01 03", "02 00 00 02 03"];

function rig(replies = OK, faults = undefined, adapt = (serial) => serial) {
  const peer = new Peer();
  peer.reader.close();
  peer.reply(replies, faults);
  const driver = new Driver({ serial: adapt(peer.uart.options), timers: peer.processor.timers });
  const sent = () => peer.sent.map(({ hex }) => hex.slice(0, 5));
  return { peer, driver, sent, finish: () => peer.timeline.runUntil(5e6) };
}

test("work for meanwhile runs once, after the ACK, and costs no reply however long it takes", (t) => {
  const { peer, driver, sent, finish } = rig();
  const log = [];
  driver.meanwhile(() => (log.push(sent()), peer.processor.stall(900_000)));
  driver.execute(commands.transfer(4), (error) => log.push(error));
  driver.execute(commands.transfer(4), (error) => log.push(error));
  finish();
  t.deepEqual(log, [["02", "01 4B", "06"], undefined, undefined]);
  t.false(driver.noisy);
});

test("work for meanwhile is dropped with a command that gets no reply", (t) => {
  const { peer, driver, finish } = rig(OK, { command: () => peer.reply(OK[1]) });
  const ends = [];
  driver.meanwhile(() => t.fail());
  for (let i = 0; i < 2; i++) driver.execute(commands.transfer(4), (error) => ends.push(error?.code));
  finish();
  t.deepEqual(ends, ["no-reply", undefined]);
});

test("a glimpse sees the data before its checksum, which still decides", (t) => {
  const { driver, finish } = rig("01 00 04 1B EC 07 EC FF 03");
  const log = [];
  driver.glimpse((reply) => log.push(reply.uid()));
  driver.execute({ ...commands.anticoll2(false), effect: "once" }, (error) => log.push(error.code));
  finish();
  t.deepEqual(log, [0x1bec07ec, "bad-reply"]);
});

test("where another command follows, its STX goes out before the reply is dealt with", (t) => {
  const { driver, sent, finish } = rig();
  t.plan(3);
  driver.anotherFollows = true;
  driver.execute(commands.halt(), () => {
    t.deepEqual(sent(), ["02", "01 45", "06", "02"]);
    driver.execute(commands.config(), (error) => t.is(error, undefined));
  });
  finish();
  t.deepEqual(sent(), ["02", "01 45", "06", "02", "02 52", "06"]);
});

test("after a failure no STX goes out ahead", (t) => {
  const { driver, sent, finish } = rig("01 01 00 00 03");
  driver.anotherFollows = true;
  driver.execute(commands.halt(), () => {});
  finish();
  t.deepEqual(sent(), ["02", "01 45", "06"]);
});

test("an STX that no command follows is not repeated while the reader may expect one", (t) => {
  const { peer, driver, finish } = rig();
  t.plan(2);
  const later = peer.processor.timers.create(() =>
    driver.execute(commands.config(), (error) => t.is(error, undefined)),
  );
  driver.anotherFollows = true;
  driver.execute(commands.halt(), () => later.start(10));
  finish();
  const [, ahead, again] = peer.sent.filter(({ hex }) => hex === "02");
  t.true(again.ms - ahead.ms > 2 + 45);
});

test("a port whose read takes no buffer loses no byte that follows a reply", (t) => {
  const stale = `00 00 13 ${"00 ".repeat(19)}13 03`;
  const { peer, driver, finish } = rig(OK, undefined, (serial) => ({ ...serial, readsInto: false }));
  peer.reply(OK, {
    ack() {
      peer.reply(OK);
      for (const byte of bytes(`${stale} 02`)) peer.uart.receive(byte);
    },
  });
  t.plan(1);
  driver.execute(commands.transfer(4), (error) => t.is(error, undefined));
  finish();
});
