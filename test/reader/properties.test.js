import test from "ava";
import fc from "fast-check";
import { encodeValueBlock, decodeValueBlock, factoryKey } from "#src/mifare/index";
import * as commands from "#src/reader/commands";
import { Driver } from "#src/reader/driver";
import { ReaderError } from "#src/reader/index";
import { attempt, send } from "#src/reader/job";
import { findCard } from "#src/reader/session";
import { Card } from "#sim/card/card";
import { Desk } from "#sim/desk";
import { Random } from "#sim/random";
import { Peer, bytes } from "../support/peer.js";

const byte = fc.oneof(fc.constantFrom(2, 3, 6, 0x15, 0, 1), fc.nat(255));
const bursts = fc.array(fc.tuple(fc.nat(120_000), fc.array(byte, { minLength: 1, maxLength: 30 })), {
  maxLength: 30,
});
const stalls = fc.array(fc.tuple(fc.nat(1_000_000), fc.nat(400_000)), { maxLength: 4 });

function disturb({ timeline, processor }, wire, noise, pauses) {
  let atUs = 0;
  for (const [gapUs, data] of noise) timeline.at((atUs += gapUs), () => wire.send(data));
  for (const [startUs, forUs] of pauses) timeline.at(startUs, () => processor.pauseUntil(startUs + forUs));
}

test("under any bytes and delays each command ends once, in order, and a change is sent at most once", (t) => {
  const property = fc.property(bursts, stalls, (noise, pauses) => {
    const peer = new Peer();
    peer.reader.close();
    const driver = new Driver({ serial: peer.uart.options, timers: peer.processor.timers });
    disturb(peer, peer.back, noise, pauses);
    const ends = [];
    [commands.read(4), commands.transfer(5), commands.halt()].forEach((command, index) => {
      driver.execute(command, (error) => ends.push({ index, error }));
    });
    peer.timeline.runUntil(20e6);
    t.deepEqual(
      ends.map(({ index }) => index),
      [0, 1, 2],
    );
    t.is(peer.timeline.nextUs, Infinity);
    const transfers = peer.commands.filter((hex) => hex.slice(3, 5) === "4B").length;
    const { error } = ends[1];
    t.true(transfers <= 1);
    if (error?.name === "LinkError") t.is(error.mayHaveRun, transfers === 1);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("once the disturbance has stopped, the very next command gets through", (t) => {
  const property = fc.property(bursts, bursts, stalls, (toHost, toReader, pauses) => {
    const desk = new Desk(new Random(1));
    disturb(desk, desk.toHost, toHost, pauses);
    disturb(desk, { send: (data) => data.forEach((it) => desk.reader.receive(it)) }, toReader, []);
    for (let i = 0; i < 10; i++) desk.run(attempt(send(commands.request("all"))));
    desk.timeline.runUntil(Infinity);
    t.is(desk.run(send(commands.config())), undefined);
  });
  fc.assert(property, { seed: 2, numRuns: 150 });
});

test("on a noisy line, what is said of a decrement is true of the card", (t) => {
  const seen = new Set();
  for (const [seed, badFrame] of ["status", "nak", "silence"].entries()) {
    const desk = new Desk(new Random(seed), { badFrame });
    const card = Card.factory(bytes("1B EC 07 EC"));
    card.memory.set(encodeValueBlock({ value: 1000, address: 4 }), 64);
    desk.reader.put(card);
    desk.run(send(commands.config()));
    const value = () => decodeValueBlock(card.block(4)).value;
    for (let round = 0; round < 150; round++) {
      desk.toHost.noise = desk.toReader.noise = 0;
      desk.run(desk.run(findCard()).open(1, "A", factoryKey()));
      desk.toHost.noise = desk.toReader.noise = 0.08;
      const before = value();
      const error = desk.run(attempt(send(commands.value("decrement", 4, 1, 4))));
      desk.timeline.runUntil(Infinity);
      const allowed = error instanceof ReaderError ? (error.mayHaveRun ? [0, 1] : [0]) : [1];
      t.true(allowed.includes(before - value()), `${error?.message} took ${before - value()}`);
      seen.add(`${allowed} ${before - value()}`);
    }
  }
  t.deepEqual([...seen].sort(), ["0 0", "0,1 0", "0,1 1", "1 1"]);
});
