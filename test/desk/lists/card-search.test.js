import test from "ava";
import { cardMatcher, sortedByName, uidsSpelledBy } from "#desk/lists/card-search";
import { Random } from "#sim/random";

const ZOE = { uid: "1BEC07D2", name: "Zoë Müller-Lee" };
const random = new Random(14);
const OTHERS = Array.from({ length: 300 }, (_, index) => ({
  uid: (0x20000000 + random.below(0x50000000)).toString(16).toUpperCase(),
  name: `Person ${index}`,
}));
const found = (query) => [ZOE, ...OTHERS].filter(cardMatcher(query));

test("a card is found, alone, by each spelling of its UID", (t) => {
  // prettier-ignore
  const spellings = [
    "1BEC07D2", "1bec07d2", "0x1BEC07D2", "1B:EC:07:D2", "1b ec 7 d2", "1B-EC-07-D2", "0x1B, 0xEC, 0x07, 0xD2",
    "1BEC 07D2", "D207EC1B", "1bec7d2", "EC07D2", "D207EC", "１ＢＥＣ０７Ｄ２", " 1BEC07D2\n",
    "468453330", "0468453330", "468 453 330", "3523734555", "15468498", "0015468498",
    "236,02002", "236, 2002", "236:2002", "236 02002", "23602002", "007,60443", "07148,02002", "0468453330 236,02002",
  ];
  for (const query of spellings) {
    t.deepEqual(found(query), [ZOE], query);
    t.true(uidsSpelledBy(query).has(ZOE.uid), query);
  }
  for (const part of ["02002", "1BEC0", "ec:07:d"]) t.deepEqual(found(part), [ZOE], part);
});

test("a name is found by its words in any order, without case or accents", (t) => {
  for (const query of ["zoe", "MULLER", "lee zoë", "müller-l"]) t.deepEqual(found(query), [ZOE], query);
  t.is(found("  ").length, OTHERS.length + 1);
  t.true(cardMatcher("伟")({ uid: ZOE.uid, name: "张伟" }));
  t.true(cardMatcher("🐙")({ uid: ZOE.uid, name: "Ann 🐙" }));
});

test("what is nearly a card's number, or no number, finds nothing", (t) => {
  for (const query of [
    "468453331",
    "236,02003",
    "237,02002",
    "1BEC07D3",
    "4763420626",
    "zoe x",

    "(",
    "9".repeat(400),
  ])
    t.deepEqual(found(query), [], query);
  t.is(uidsSpelledBy("Zoë").size, 0);
});

test("cards are sorted as people expect, with the nameless last", (t) => {
  const names = ["", "zed", "Member 10", "Émile", "Member 9", "adam"];
  const cards = names.map((name, index) => ({ uid: `0000000${index}`, name }));
  t.deepEqual(
    sortedByName(cards, "en").map(({ name }) => name),
    ["adam", "Émile", "Member 9", "Member 10", "zed", ""],
  );
});
