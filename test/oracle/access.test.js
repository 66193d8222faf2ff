import test from "ava";
import { sectorRights } from "#sim/card/access";
import { Card } from "#sim/card/card";
import { DATA, HUNDRED, UID, bytes, hex } from "./rig.js";

const KEYS = { A: "A0A1A2A3A4A5", B: "B0B1B2B3B4B5" };

/** A card authenticated for a sector that has these access bytes and value blocks throughout. */
function session(access, keyType, sector = 1) {
  const card = Card.factory(bytes(UID));
  card.memory.set(bytes(`${HUNDRED.repeat(3)} ${KEYS.A} ${access} 69 ${KEYS.B}`), sector * 64);
  card.request(false);
  card.select(card.uid);
  if (!card.authenticate(keyType, sector, bytes(KEYS[keyType]))) throw new Error("Not authenticated");
  return card;
}

function whoCan(access, succeeds) {
  return ["A", "B"].filter((keyType) => succeeds(session(access, keyType))).join("") || "-";
}

/** Whether an answer is a block, and holds `expected` from `offset` on. */
const holds = (answer, offset, expected) =>
  answer instanceof Uint8Array && hex(answer.subarray(offset)).startsWith(expected);

// The row applies to the sector's second block. The other two have 000, and the trailer 011.
for (const [row, access, expected] of [
  ["000", "7F0788", "AB AB AB AB"],
  ["001", "7F05A8", "AB - - AB"],
  ["010", "5F078A", "AB - - -"],
  ["011", "5F05AA", "B B - -"],
  ["100", "7D2788", "AB B - -"],
  ["101", "7D25A8", "B - - -"],
  ["110", "5D278A", "AB B B AB"],
  ["111", "5D25AA", "- - - -"],
]) {
  test(`data block ${row}: read, write, increment and decrement are for ${expected}`, (t) => {
    const [read, write, increment, decrement] = expected.split(" ");
    t.deepEqual(sectorRights(bytes(access)).data[1], { read, write, increment, decrement });
    const found = [
      (card) => holds(card.read(5), 0, HUNDRED),
      (card) => holds(card.write(5, bytes(DATA)), 0, DATA),
      ...["increment", "decrement", "restore"].map(
        (action) => (card) => card.calculate(action, 5, 1) === true,
      ),
      (card) => card.calculate("restore", 4, 0) && holds(card.transfer(5, true), 0, HUNDRED),
    ].map((attempt) => whoCan(access, attempt));
    t.deepEqual(found, [read, write, increment, decrement, decrement, decrement]);
  });
}

for (const [row, access, expected] of [
  ["000", "FF0F00", "A A - A A"],
  ["001", "FF0780", "A A A A A"],
  ["010", "7F0F08", "- A - A -"],
  ["011", "7F0788", "B AB B - B"],
  ["100", "F78F00", "B AB - - B"],
  ["101", "F78780", "- AB B - -"],
  ["110", "778F08", "- AB - - -"],
  ["111", "778788", "- AB - - -"],
]) {
  test(`trailer ${row}: write A, read bits, write bits, read B and write B are for ${expected}`, (t) => {
    const found = [
      (card) => holds(card.write(7, bytes(DATA)), 0, "001122334455"),
      (card) => holds(card.read(7), 0, `000000000000${access}69`),
      (card) => holds(card.write(7, bytes(DATA)), 6, "66778899"),
      (card) => holds(card.read(7), 10, KEYS.B),
      (card) => holds(card.write(7, bytes(DATA)), 10, "AABBCCDDEEFF"),
    ].map((attempt) => whoCan(access, attempt));
    t.is(found.join(" "), expected);
  });
}

test("a trailer write keeps the fields that the key may not change", (t) => {
  t.is(hex(session("F78780", "B").write(7, bytes(DATA))), `${KEYS.A}66778899${KEYS.B}`);
  t.is(session("F78780", "A").write(7, bytes(DATA)), "denied");
});

test("a readable key B authenticates but opens nothing", (t) => {
  for (const access of ["FF0F00", "FF0780", "7F0F08"]) t.is(session(access, "B").read(4), "denied");
});

test("any one wrong access bit kills the sector at once, beyond repair", (t) => {
  for (let bit = 0; bit < 24; bit++) {
    const access = (0xff0780 ^ (1 << bit)).toString(16);
    t.is(sectorRights(bytes(access)), undefined);
    const card = session("FF0780", "A");
    card.program(7, card.write(7, bytes(`${KEYS.A} ${access} 69 ${KEYS.B}`)));
    t.is(card.read(4), "denied");
    t.is(session(access, "A").write(7, bytes(DATA)), "denied");
  }
});

test("block 0 takes neither a write nor a transfer", (t) => {
  t.is(session("FF0780", "A", 0).write(0, bytes(DATA)), "denied");
  const card = session("FF0780", "A", 0);
  t.true(card.calculate("restore", 1, 0));
  t.is(card.transfer(0, false), "denied");
});

test("any one wrong byte spoils a value block", (t) => {
  for (let index = 0; index < 16; index++) {
    const card = session("FF0780", "A");
    card.block(4)[index] ^= 0x10;
    t.is(card.calculate("restore", 4, 0), "no-value");
  }
});
