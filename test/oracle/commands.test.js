import test from "ava";
import { Card } from "#sim/card/card";
import { COMMANDS } from "#sim/reader/commands";
import { Rig, DATA, FACTORY_KEY, HUNDRED, UID, ZEROS, bytes, hex } from "./rig.js";

const SITE_KEY = "A0A1A2A3A4A5";

function withPurse(options) {
  const rig = Rig.authenticated(options);
  rig.card.block(4).set(bytes(HUNDRED));
  rig.card.block(5).set(bytes("00000000 FFFFFFFF 00000000 05FA05FA"));
  return rig;
}

test("there are 25 commands, and each refuses data of a wrong length", (t) => {
  const rig = Rig.withCard();
  const answers = Object.keys(COMMANDS).map((code) => rig.command(hex([Number(code)]) + "00".repeat(9)));
  t.deepEqual(answers, Array(25).fill(255));
});

test("unknown commands and arguments out of range give 255", (t) => {
  const rig = withPurse({ model: "rs232" });
  for (const command of [
    ...["4D", "41 02", "42 01", "71 02 00", "71 00 01", "44 02 00", "44 00 10", "72 00 00 10"],
    ...[`73 00 10 ${SITE_KEY}`, `4C 00 10 ${SITE_KEY}`, "46 40", `47 40 ${DATA}`, "4A 40", "4B 40"],
    ...["70 C3 04 00000000 04", "70 C1 04 05", "70 C2 04 40", `53 ${UID} 02 04 ${DATA}`, "60 C6 01 01 01"],
    ...["61 80 01", "61 7F 02", "61 00 14", "61 00 00"],
    ...["62 00 01 AA", "62 2F 01 AA", "62 7F 01 AA", "62 7E 03 AABBCC", `62 30 14 ${DATA} 01020304`],
  ]) {
    t.is(rig.command(command), 255, command);
  }
  t.is(rig.card.state, "authenticated");
});

test("card operations take their typical times", (t) => {
  const rig = withPurse();
  t.is(rig.workUs("45"), 1000);
  t.is(rig.workUs("41 01") + rig.workUs("42 00") + rig.workUs(`43 ${UID}`), 2500);
  const commands = ["44 00 01", "46 04", `47 06 ${DATA}`, "48 04 01000000", "4B 04", "70 C2 04 05"];
  t.deepEqual(
    commands.map((command) => rig.workUs(command)),
    [2000, 2500, 5500, 2500, 4500, 7000],
  );
});

test("with no card, each card command gives 1, but Halt succeeds", (t) => {
  const rig = new Rig();
  const commands = ["41 01", "42 00", `43 ${UID}`, "44 00 01", "46 04", `47 04 ${DATA}`, "4A 04", "4B 04"];
  t.deepEqual(rig.commands("52", ...commands, "45"), [0, ...commands.map(() => 1), 0]);
});

test("Write changes a block and wears it", (t) => {
  const rig = Rig.authenticated();
  t.deepEqual(rig.commands(`47 05 ${DATA}`, "46 05", "46 04"), [0, DATA, ZEROS]);
  t.deepEqual([...rig.card.writeCounts.subarray(4, 7)], [0, 1, 0]);
});

test("Increment, Decrement and Restore change nothing until Transfer", (t) => {
  const rig = withPurse();
  t.deepEqual(rig.commands("48 04 00010000", "46 04"), [0, HUNDRED]);
  t.deepEqual(rig.commands("48 04 00010000", "4B 05", "46 05"), [0, 0, "640100009BFEFFFF6401000004FB04FB"]);
  t.deepEqual(rig.commands("49 04 65000000", "4B 05", "46 05"), [0, 0, "FFFFFFFF00000000FFFFFFFF04FB04FB"]);
  t.deepEqual(rig.commands("4A 04", "4B 05", "46 05"), [0, 0, HUNDRED]);
});

test("Value calculates and transfers, and restores with length 7 or 3", (t) => {
  for (const [command, result] of [
    ["70 C1 04 01000000 05", "650000009AFFFFFF6500000004FB04FB"],
    ["70 C0 04 01000000 05", "630000009CFFFFFF6300000004FB04FB"],
    ["70 C2 04 01000000 05", HUNDRED],
    ["70 C2 04 05", HUNDRED],
  ]) {
    t.deepEqual(withPurse().commands(command, "46 05", "46 04"), [0, result, HUNDRED]);
  }
});

for (const [refusal, commands, status] of [
  ["a read of another sector", ["46 08"], 10],
  ["a write to another sector", [`47 08 ${DATA}`], 15],
  ["an increment of a trailer", ["48 07 01000000"], 10],
  ["an increment of plain data", ["48 06 01000000"], 16],
  ["a decrement of plain data", ["49 06 01000000"], 17],
  ["an overflow", ["70 C1 04 9CFFFF7F 04"], 3],
  ["an underflow", ["70 C0 05 FFFFFF7F 05", "49 05 02000000"], 3],
  ["a transfer with nothing to transfer", ["4B 04"], 14],
  ["a second transfer", ["4A 04", "4B 05", "4B 05"], 14],
  ["a transfer after a read", ["4A 04", "46 04", "4B 05"], 14],
  ["a transfer after a new authentication", ["4A 04", "44 00 01", "4B 05"], 14],
  ["a transfer to another sector", ["70 C2 04 08"], 14],
  ["a transfer to plain data", ["70 C2 04 06"], 14],
]) {
  test(`${refusal} gives ${status}, or 6 with cardNakGives6, and drops the card back`, (t) => {
    for (const cardNakGives6 of [false, true]) {
      const rig = withPurse({ cardNakGives6 });
      t.is(rig.commands(...commands).at(-1), cardNakGives6 ? 6 : status);
      t.is(rig.command("46 04"), 1);
      t.is(hex(rig.card.block(4)), HUNDRED);
    }
  });
}

test("without transferNeedsValueBlock, a transfer overwrites plain data", (t) => {
  t.deepEqual(withPurse({ transferNeedsValueBlock: false }).commands("70 C2 04 06", "46 06"), [0, HUNDRED]);
});

for (const wrongKeyStatus of [4, 1]) {
  test(`a wrong key gives ${wrongKeyStatus}, and the right one is then too late`, (t) => {
    const rig = Rig.authenticated({ wrongKeyStatus });
    t.deepEqual(rig.commands(`73 00 01 ${SITE_KEY}`, `73 00 01 ${FACTORY_KEY}`), [wrongKeyStatus, 1]);
  });
}

test("a loaded key takes effect after Config, in its own slot, and survives power", (t) => {
  const rig = Rig.withCard();
  const selectAnd = (command) => {
    rig.select();
    return rig.command(command);
  };
  rig.card.block(7).set(bytes(SITE_KEY));
  rig.card.block(11).set(bytes(SITE_KEY), 10);
  t.deepEqual(rig.commands(`4C 00 01 ${SITE_KEY}`, `4C 01 0F ${SITE_KEY}`), [0, 0]);
  t.is(selectAnd("44 00 01"), 4);
  rig.command("52");
  t.deepEqual(["44 00 01", "44 01 02", "72 01 02 0F", "72 00 01 0F"].map(selectAnd), [0, 4, 0, 4]);
  rig.reader.powerOff();
  rig.reader.powerOn();
  rig.wait(50_000);
  rig.command("52");
  t.is(selectAnd("44 00 01"), 0);
});

test("Check_Write selects anew and compares, with the stored key of the block's sector", (t) => {
  const rig = Rig.authenticated();
  const check = `53 ${UID} 00 04 ${DATA}`;
  t.deepEqual(rig.commands(check, `47 04 ${DATA}`, check, "45", check), [2, 0, 0, 0, 0]);
  t.is(rig.command(`53 01020304 00 04 ${DATA}`), 1);
  t.is(rig.command(`53 ${UID} 01 04 ${DATA}`), 1);
  t.is(rig.commands(`4C 00 01 ${SITE_KEY}`, "52", check).at(-1), 1);
});

test("the EEPROM's user area keeps what is written through a restart", (t) => {
  const rig = new Rig();
  t.deepEqual(rig.commands(`62 30 13 ${DATA} 010203`, "62 7E 02 AABB"), [0, 0]);
  rig.reader.reset();
  rig.wait(50_000);
  t.deepEqual(rig.commands("61 30 13", "61 7D 03"), [`${DATA}010203`, "00AABB"]);
  rig.reader.behaviour.eepromReadLimit = 16;
  t.deepEqual(rig.commands("61 30 10", "61 30 11"), [DATA, 255]);
});

test("Reset(n) resets the cards and takes n ms; Reset(0) lasts until a Request", (t) => {
  const rig = Rig.authenticated();
  rig.command("45");
  t.is(rig.workUs("4E 64"), 101_000);
  t.deepEqual(rig.commands("41 00", "4E 00", "42 00", "41 00", "42 00"), ["0400", 0, 1, "0400", UID]);
});

test("a strict reader sees no card until Config, and a lenient one does", (t) => {
  for (const strict of [true, false]) {
    const rig = new Rig({ strict });
    rig.reader.put(rig.card);
    t.deepEqual(rig.commands("4E 01", "41 00", "52", "41 00"), [0, strict ? 1 : "0400", 0, "0400"]);
  }
});

test("after Close, even a lenient reader sees no card until Config", (t) => {
  const rig = Rig.authenticated({ strict: false });
  t.deepEqual(rig.commands("3F", "46 04", "41 01", "52", "41 00"), [0, 1, 1, 0, "0400"]);
});

for (const [model, rest, active] of [
  ["rs232", "off", "green"],
  ["usb", "red", "green"],
  ["mf6201st", "high", "low"],
]) {
  test(`the ${model} LED is ${active} when cleared and ${rest} when set or configured`, (t) => {
    const rig = new Rig({ model });
    t.is(rig.reader.led, rest);
    rig.commands("51", "51", "50", "51", "52");
    t.deepEqual(
      rig.eventsOf("led").map(({ state }) => state),
      [active, rest, active, rest],
    );
  });
}

test("Buzzer sounds in the background until Config stops it", (t) => {
  const rig = new Rig();
  rig.commands("60 C6 04 02 03", "52", "52");
  t.deepEqual(rig.eventsOf("buzzer"), [
    { kind: "buzzer", tone: 198, onMs: 60, offMs: 30, count: 3 },
    { kind: "buzzer", tone: 0, onMs: 0, offMs: 0, count: 0 },
  ]);
});

test("with buzzerBlocks, the reply waits for the pattern", (t) => {
  t.is(new Rig().workUs("60 00 04 02 03"), 0);
  t.is(new Rig({ buzzerBlocks: true }).workUs("60 00 04 02 03"), 270_000);
});

test("a Mini answers with its own SAK and has no sector 5", (t) => {
  const rig = new Rig();
  rig.reader.put(Card.factory(bytes(UID), "mini"));
  t.deepEqual(rig.commands("52", "41 00", `43 ${UID}`, "44 00 04", "44 00 05"), [0, "0400", "09", 0, 4]);
});
