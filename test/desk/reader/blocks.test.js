import test from "ava";
import { waitForCard } from "#desk/reader/find";
import { checkWrite } from "#desk/reader/guards";
import { storeBlock } from "#desk/reader/store";
import { changeValue, readValue, setValue } from "#desk/reader/value";
import { fromHex, toHex } from "#src/bytes";
import { GREATEST_VALUE, LEAST_VALUE, decodeValueBlock, encodeValueBlock } from "#src/mifare/index";
import {
  CODES,
  DATA,
  DIALECTS,
  FACTORY_KEY,
  readerRig,
  fails,
  filledCard,
  hexOf,
  key,
  newCard,
  seeds,
  trailer,
  writesTo,
} from "./support.js";

const [KEY_A, KEY_B] = ["A1A2A3A4A5A6", "B1B2B3B4B5B6"];
const store =
  (block, data, withKey = key(), options) =>
  (card) =>
    storeBlock(card, { block, data }, withKey, options);
const change = (delta) => (card) => changeValue(card, 5, key(), delta);
const valueOn = (card) => decodeValueBlock(card.block(5))?.value;

function cardWorth(value, trailers) {
  const card = filledCard(trailers);
  card.block(5).set(encodeValueBlock({ value, address: 5 }));
  return card;
}

test("no card, two cards, a 7-byte UID and no reader each have their own error", (t) => {
  const find =
    ({ desk, line }) =>
    () =>
      desk.run(waitForCard(line));
  const empty = readerRig([]);
  fails(t, find(empty), /no card on the reader/);
  t.true(empty.line.nowMs() < 3000);
  fails(t, find(readerRig([newCard(), newCard("1k", "01020304")])), /several cards/);
  fails(t, find(readerRig(newCard("1k", "04A1B2C3D4E5F6"))), /7-byte UID/);
  const unplugged = readerRig(newCard());
  unplugged.desk.toReader.connected = false;
  fails(t, find(unplugged), /no reader answers/);
});

test("a card that comes within the wait is found", (t) => {
  const { desk, line } = readerRig([]);
  desk.timeline.after(9e6, () => desk.reader.put(newCard()));
  t.is(desk.run(waitForCard(line, 10_000)).session.uid, 0x1bec07ec);
});

test("a wrong key is told from a forbidden access, whichever statuses the reader uses", (t) => {
  for (const dialect of DIALECTS) {
    const card = filledCard({ 1: trailer(KEY_A, [3, 4, 0, 3], KEY_B) });
    const { onCard } = readerRig(card, dialect);
    fails(t, () => onCard((it) => it.mustRead(4, key())), /^wrong key/);
    fails(t, () => onCard((it) => it.mustRead(4, key(KEY_A))), /do not let key A read block 4/);
    fails(t, () => onCard(store(5, fromHex(DATA), key(KEY_A))), /do not let key A write block 5/);
    t.is(toHex(onCard((it) => it.mustRead(4, key(KEY_B, "B")))), hexOf(card, 4));
    t.is(writesTo(card), 0);
  }
});

test("a block beyond a Mini is not blamed on the key", (t) => {
  fails(
    t,
    () => readerRig(newCard("mini")).onCard((it) => it.mustRead(20, key())),
    /Mini card has no sector 5/,
  );
});

test("work goes on after the reader restarts", (t) => {
  const card = newCard();
  const { desk, at, onCard } = readerRig(card);
  at(CODES.write, 1, () => desk.reader.reset());
  onCard(store(4, fromHex(DATA)));
  t.is(hexOf(card, 4), DATA);
});

test("each danger needs its own flag", (t) => {
  const malformed = trailer(KEY_A, [0, 0, 0, 1], KEY_B).fill(0, 6, 9);
  const dangers = [
    [0, newCard().block(0), "allowManufacturerBlock", "--allow-manufacturer-block"],
    [0, fromHex(DATA).fill(9, 4, 5), "allowWrongBcc", "--allow-wrong-bcc"],
    [7, trailer(KEY_A, [0, 0, 0, 1], KEY_B), "allowTrailers", "--allow-trailers"],
    [7, trailer("000000000000", [0, 0, 0, 1], KEY_B), "allowZeroKeys", "--allow-zero-keys"],
    [7, trailer(KEY_A, [0, 0, 0, 7], KEY_B), "allowSelfLocking", "--allow-self-locking"],
    [7, malformed, "allowMalformedAccessBits", "--allow-malformed-access-bits"],
  ];
  const all = Object.fromEntries(dangers.map(([, , name]) => [name, true]));
  for (const [block, data, name, flag] of dangers) {
    fails(t, () => checkWrite(block, data, { ...all, [name]: false }), new RegExp(flag), "InputError");
    t.notThrows(() => checkWrite(block, data, all));
  }
});

test("a trailer whose reply was lost is found by its new keys, and written once", (t) => {
  const [card, wanted] = [newCard(), trailer(KEY_A, [0, 0, 0, 3], KEY_B)];
  const { at, onCard } = readerRig(card);
  at(CODES.write, 1, () => ({ loseReply: true }));
  onCard(store(7, wanted));
  t.deepEqual([hexOf(card, 7), writesTo(card)], [toHex(wanted), 1]);
});

test("a trailer that the card would take only in part is not written", (t) => {
  const card = filledCard({ 1: trailer(FACTORY_KEY, [0, 0, 0, 0], FACTORY_KEY) });
  fails(
    t,
    () => readerRig(card).onCard(store(7, trailer(KEY_A, [0, 0, 0, 3], KEY_B))),
    /do not let key A make/,
  );
  t.is(writesTo(card), 0);
});

test("a write that was garbled past the checksum is noticed and done again", (t) => {
  const card = newCard();
  const { at, onCard } = readerRig(card);
  at(CODES.write, 1, ({ data }) => void data.set([data[1] ^ 1, data[2] ^ 1], 1));
  onCard(store(4, fromHex(DATA)));
  t.deepEqual([hexOf(card, 4), writesTo(card)], [DATA, 2]);
});

test("values are set, read and changed up to their limits", (t) => {
  const card = newCard();
  const { onCard } = readerRig(card);
  fails(t, () => onCard(change(1)), /holds no value/);
  onCard((it) => setValue(it, 5, key(), -1));
  t.deepEqual(onCard(change(-GREATEST_VALUE)), { previous: -1, value: LEAST_VALUE });
  fails(t, () => onCard(change(-1)), /^overflow/);
  t.is(
    onCard((it) => readValue(it, 5, key())),
    LEAST_VALUE,
  );
  card.block(5)[0] ^= 1;
  fails(t, () => onCard(change(1)), /torn value block, in which two of three copies say -2147483648/);
});

test("a forbidden change is told, and changes nothing", (t) => {
  for (const dialect of DIALECTS) {
    const card = cardWorth(100, { 1: trailer(FACTORY_KEY, [0, 6, 0, 3], KEY_B) });
    fails(t, () => readerRig(card, dialect).onCard(change(5)), /do not let key A increment/);
    t.is(valueOn(card), 100);
  }
});

test("a change whose reply was lost is applied once", (t) => {
  const card = cardWorth(100);
  const { at, onCard, count } = readerRig(card);
  at(CODES.value, 1, () => ({ loseReply: true }));
  t.deepEqual([onCard(change(-30)).value, valueOn(card), count(CODES.value)], [70, 70, 1]);
});

test("a card lifted at any moment of a change holds what the command says", (t) => {
  const endings = new Set();
  for (const tear of ["old", "new", "garbage"]) {
    for (const awayUs of [100e3, 60e6]) {
      for (let afterUs = 0; afterUs < 9000; afterUs += 750) {
        const card = cardWorth(100);
        const { desk, at, onCard } = readerRig(card, { tear, seed: afterUs });
        at(CODES.value, 1, () => {
          desk.timeline.after(afterUs, () => desk.reader.take(card));
          desk.timeline.after(afterUs + awayUs, () => desk.reader.put(card));
        });
        let ending = "done";
        try {
          onCard(change(-30));
        } catch ({ message }) {
          ending = /torn|100 means not done, 70 means done/.exec(message)?.[0] ?? message;
        }
        endings.add(ending);
        const allowed = { done: [70], torn: [undefined] }[ending] ?? [100, 70, undefined];
        t.true(allowed.includes(valueOn(card)), `${tear} at ${afterUs}: ${ending}`);
      }
    }
  }
  t.deepEqual([...endings].sort(), ["100 means not done, 70 means done", "done", "torn"]);
});

test("reads, writes and changes come out right on a noisy line", (t) => {
  for (const seed of seeds(60)) {
    const card = cardWorth(100);
    const { onCard } = readerRig(card, { seed, noise: 0.01, ...DIALECTS[seed % 2] });
    onCard(store(4, fromHex(DATA)));
    onCard(change(7));
    t.deepEqual(
      [toHex(onCard((it) => it.mustRead(4, key()))), hexOf(card, 4), valueOn(card)],
      [DATA, DATA, 107],
    );
  }
});
