import test from "ava";
import { Card } from "#sim/card/card";
import { UID, ZEROS, bytes, hex } from "./rig.js";

const TRAILER = "FFFFFFFFFFFFFF078069FFFFFFFFFFFF";

const summary = (card) => [hex(card.uid), card.atqa, card.sak, card.memory.length];

for (const [size, expected, sectors] of [
  ["mini", [UID, 0x0004, 0x09, 320], 5],
  ["1k", [UID, 0x0004, 0x08, 1024], 16],
  ["4k", [UID, 0x0002, 0x18, 4096], 40],
]) {
  test(`a factory ${size} card has ${sectors} sectors, and its dump loads as the same card`, (t) => {
    const card = Card.factory(bytes(UID), size);
    t.deepEqual(summary(card), expected);
    t.is(hex(card.memory).split(TRAILER).length - 1, sectors);
    t.true(hex(card.memory).endsWith(ZEROS + TRAILER));
    t.deepEqual(summary(Card.fromImage(card.memory)), expected);
  });
}

test("block 0 holds the UID, its check byte, SAK and ATQA", (t) => {
  t.is(hex(Card.factory(bytes(UID)).block(0)), `${UID}1C0804000000000000000000`);
});

test("a padded 1K dump is a 1K card unless its SAK is given as 4K", (t) => {
  const dump = new Uint8Array(4096);
  dump.set(Card.factory(bytes(UID)).memory);
  t.deepEqual(summary(Card.fromImage(dump)), [UID, 4, 0x08, 1024]);
  t.deepEqual(summary(Card.fromImage(dump, { sak: 0x18 })), [UID, 2, 0x18, 4096]);
});

test("a wrong check byte and an odd byte 5 stay in memory and mislead nothing", (t) => {
  const dump = Card.factory(bytes(UID)).memory;
  dump.set([0x00, 0x62, 0x63, 0x64], 4);
  const card = Card.fromImage(dump);
  t.deepEqual(summary(card), [UID, 4, 0x08, 1024]);
  t.deepEqual(card.memory, dump);
});

test("a 7-byte UID is recognised in a dump, and a given identity overrides block 0", (t) => {
  const dump = Card.factory(bytes("04112233445566")).memory;
  t.deepEqual(summary(Card.fromImage(dump)), ["04112233445566", 0x44, 0x08, 1024]);
  t.deepEqual(summary(Card.fromImage(dump, { uid: bytes(UID), atqa: 2, sak: 0x88 })), [UID, 2, 0x88, 1024]);
});

test("other sizes are refused", (t) => {
  t.throws(() => Card.fromImage(new Uint8Array(192)), { message: /320, 1024 or 4096 bytes, not 192/ });
  t.throws(() => Card.factory(new Uint8Array(5)), { message: /4 or 7 bytes, not 5/ });
});

test("a card shares no memory with its dump or its copy", (t) => {
  const dump = Buffer.alloc(1024);
  const card = Card.fromImage(dump);
  card.memory[16] = 1;
  const copy = card.copy();
  card.memory[16] = 2;
  t.deepEqual([dump[16], copy.memory[16]], [0, 1]);
});
