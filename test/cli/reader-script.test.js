import test from "ava";
import { checkCalls, parseCalls, runCall } from "#cli/reader/script";
import { decodeValueBlock } from "#src/mifare/index";
import { DATA, FACTORY_KEY, readerRig, fails, newCard } from "../desk/reader/support.js";

const VALUE_100 = "640000009BFFFFFF6400000005FA05FA";

function run({ desk }, text) {
  const [calls, context] = [parseCalls(text), { model: "mf6201st" }];
  checkCalls(calls, context);
  return calls.map((call) => desk.run(runCall(call, context)));
}

test("all 25 commands run, and the card's state lasts from one to the next", (t) => {
  const card = newCard();
  const desk = readerRig(card);
  const results = run(
    desk,
    `load-key a 3 ${FACTORY_KEY} Config request anticoll anticoll2 several select
     authentication a 1; authentication2 a 1 3, AuthKey A 1 ${FACTORY_KEY} write 5 ${VALUE_100}
     increment 5 10 transfer 5 decrement 5 3 transfer 5 restore 5 transfer 5 value increment 5 1 value restore 5
     read 4 Check_Write 1BEC07EC a 4 ${DATA} halt reset 5 Set_LED_Bit clr-led-bit buzzer 30 15 2
     write-e2 0x30 C0FFEE read-e2 0x30 3 close`,
  );
  const answerOf = (name) => results.find(({ command }) => command === name);
  t.deepEqual(
    results.filter(({ error }) => error),
    [],
  );
  t.is(new Set(desk.exchanges.map(({ code }) => code)).size, 25);
  t.is(decodeValueBlock(card.block(5)).value, 108);
  t.deepEqual(answerOf("Read_E2").answer, { data: "C0FFEE" });
  t.like(answerOf("Check_Write"), { status: 2, answer: { matches: false } });
});

test("no Config is sent unasked", (t) => {
  const desk = readerRig(newCard());
  t.like(run(desk, "request"), [{ command: "Request", status: 1 }]);
  t.is(desk.exchanges.length, 1);
});

test("a fault anywhere stops the run before its first command", (t) => {
  const desk = readerRig(newCard());
  const faults = {
    "config frobnicate": /no reader command/,
    "config read": /BLOCK is missing/,
    "config read 64": /from 0 to 63/,
    "config select": /needs a UID/,
    "config transfer 7": /cannot hold a value/,
    "config value increment 5": /AMOUNT is missing/,
    [`config write 7 ${DATA}`]: /--allow-trailers/,
  };
  for (const [text, message] of Object.entries(faults))
    fails(t, () => run(desk, text), message, "InputError");
  t.is(desk.exchanges.length, 0);
});
