import test from "ava";
import { Card } from "#sim/card/card";
import { Rig, UID, ZEROS, bytes } from "./rig.js";

const SELECT = `43 ${UID}`;
const ATQA = "0400";

for (const [story, commands, answers] of [
  ["naive polling fails every second time", ["41 01", "41 01", "41 01", "41 01"], [ATQA, 1, ATQA, 1]],
  ["a Request drops an active card back", ["41 00", SELECT, "41 01", "41 00"], [ATQA, "08", 1, ATQA]],
  ["an idle card ignores Anticoll and Select", ["42 00", SELECT, "41 00"], [1, 1, ATQA]],
  ["Anticoll may be repeated", ["41 00", "42 00", "71 01 00", SELECT], [ATQA, UID, UID, "08"]],
  ["selecting another UID drops a card back", ["41 00", "43 01020304", SELECT], [ATQA, 1, 1]],
  ["a ready card cannot be authenticated", ["41 00", "44 00 01", SELECT], [ATQA, 1, 1]],
  ["an active card refuses a Read", ["41 00", SELECT, "46 04", "41 00"], [ATQA, "08", 10, ATQA]],
  ["a halted card answers only mode 1", ["41 00", SELECT, "45", "41 00", "41 01"], [ATQA, "08", 0, 1, ATQA]],
  ["Halt sends a merely ready card to idle", ["41 00", "45", "41 00"], [ATQA, 0, ATQA]],
]) {
  test(story, (t) => t.deepEqual(Rig.withCard().commands(...commands), answers));
}

test("a card woken from halt falls back to halt, until it leaves the field", (t) => {
  const rig = Rig.authenticated();
  rig.commands("45", "41 01", "46 04");
  t.is(rig.card.state, "halt");
  rig.commands("41 01", SELECT, "73 00 01 000000000000");
  t.is(rig.command("41 00"), 1);
  rig.reader.take(rig.card);
  rig.reader.put(rig.card);
  t.deepEqual(rig.commands("41 00", "41 00", "41 00"), [ATQA, 1, ATQA]);
});

test("authenticating for another sector ends the right to the first", (t) => {
  t.deepEqual(Rig.authenticated().commands("44 00 02", "46 08", "46 04"), [0, ZEROS, 10]);
});

test("a card with a 7-byte UID gets no further than the first cascade level", (t) => {
  const rig = new Rig();
  rig.reader.put(Card.factory(bytes("04112233445566")));
  t.deepEqual(rig.commands("52", "41 00", "42 00", "43 88041122", "44 00 01"), [
    0,
    "4400",
    "88041122",
    "04",
    1,
  ]);
});

test("two cards collide, and can be served one after the other", (t) => {
  const rig = Rig.withCard();
  rig.reader.put(Card.factory(bytes("1AEC07EC"), "4k"));
  t.is(rig.reader.cards.length, 2);
  t.deepEqual(rig.commands("41 00", "71 00 00", "42 00", SELECT, "45"), ["0600", 24, UID, "08", 0]);
  t.deepEqual(rig.commands("41 00", "71 00 00", "43 1AEC07EC"), ["0200", "1AEC07EC", "18"]);
});

test("cards out of phase answer alternately, and never collide", (t) => {
  const rig = Rig.withCard();
  rig.command("41 00");
  rig.reader.put(Card.factory(bytes("01020304")));
  t.deepEqual(rig.commands("41 00", "71 00 00", "41 00", "71 00 00"), [ATQA, "01020304", ATQA, UID]);
});

test("a card beside its copy shows no collision, but cannot be authenticated", (t) => {
  const rig = Rig.withCard();
  rig.reader.put(rig.card.copy());
  t.deepEqual(rig.commands("41 00", "71 00 00", SELECT, "44 00 01", "46 04"), [ATQA, UID, "08", 4, 1]);
});

test("a card needs a millisecond in the field before it hears", (t) => {
  for (const [leadUs, answer] of [
    [1000, ATQA],
    [999, 1],
  ]) {
    const rig = new Rig();
    rig.command("52");
    rig.offer("00 41 01 00 40");
    rig.timeline.after(1042 - leadUs, () => rig.reader.put(rig.card));
    rig.send("03");
    t.is(rig.finish(), answer);
  }
});
