// Every frame here was worked out from the manual: SeqNo, code, Len, data, their XOR, ETX.
import test from "ava";
import { StatusError } from "#src/reader/index";
import { Peer, bytes } from "../support/peer.js";

const UID = bytes("1B EC 07 EC");
const KEY = bytes("A0 A1 A2 A3 A4 A5");
const COUNTING = "00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F";
const OK = "01 00 00 01 03";
const UID_REPLY = "01 00 04 1B EC 07 EC 19 03";

const FRAMES = [
  ["request", ["all"], "01 41 01 01 40 03", "01 00 02 04 00 07 03", 0x0004],
  ["request", ["idle"], "01 41 01 00 41 03", "01 00 02 44 03 44 03", 0x0344],
  ["anticoll", [], "01 42 01 00 42 03", UID_REPLY, UID],
  ["anticoll2", [], "01 71 02 00 00 72 03", UID_REPLY, UID],
  ["anticoll2", [true], "01 71 02 01 00 73 03", UID_REPLY, UID],
  ["select", [UID], "01 43 04 1B EC 07 EC 5A 03", "01 00 01 08 08 03", 0x08],
  ["authentication", ["B", 2], "01 44 02 01 02 44 03"],
  ["authentication2", ["A", 2, 15], "01 72 03 00 02 0F 7D 03"],
  ["authKey", ["A", 1, KEY], "01 73 08 00 01 A0 A1 A2 A3 A4 A5 7A 03"],
  ["halt", [], "01 45 00 44 03"],
  ["read", [4], "01 46 01 04 42 03", `01 00 10 ${COUNTING} 11 03`, bytes(COUNTING)],
  ["write", [6, bytes(COUNTING)], `01 47 11 06 ${COUNTING} 51 03`],
  ["increment", [4, 0x01020304], "01 48 05 04 04 03 02 01 4C 03"],
  ["decrement", [4, 250], "01 49 05 04 FA 00 00 00 B3 03"],
  ["restore", [5], "01 4A 01 05 4F 03"],
  ["transfer", [5], "01 4B 01 05 4E 03"],
  ["value", ["decrement", 4, 1, 5], "01 70 07 C0 04 01 00 00 00 05 B6 03"],
  ["value", ["increment", 4, 256], "01 70 07 C1 04 00 01 00 00 04 B6 03"],
  ["value", ["restore", 4, 0, 6], "01 70 07 C2 04 00 00 00 00 06 B6 03"],
  ["loadKey", ["B", 3, KEY], "01 4C 08 01 03 A0 A1 A2 A3 A4 A5 46 03"],
  ["reset", [255], "01 4E 01 FF B1 03"],
  ["setLedBit", [], "01 50 00 51 03"],
  ["clearLedBit", [], "01 51 00 50 03"],
  ["config", [], "01 52 00 53 03"],
  ["checkWrite", [UID, "A", 4, bytes(COUNTING)], `01 53 16 1B EC 07 EC 00 04 ${COUNTING} 5C 03`, OK, true],
  [
    "checkWrite",
    [UID, "B", 4, bytes(COUNTING)],
    `01 53 16 1B EC 07 EC 01 04 ${COUNTING} 5D 03`,
    "01 02 00 03 03",
    false,
  ],
  ["buzzer", [{ onMs: 150, offMs: 30, count: 3 }], "01 60 04 C6 0A 02 03 A8 03"],
  ["standby", [], "01 3F 00 3E 03"],
  ["readE2", [0x30, 2], "01 61 02 30 02 50 03", "01 00 02 06 15 10 03", bytes("06 15")],
  ["writeE2", [0x30, bytes("02 03")], "01 62 04 30 02 02 03 54 03"],
];

for (const [method, args, command, reply = OK, result] of FRAMES) {
  test(`${method} sends ${command.slice(0, 30)}`, async (t) => {
    const peer = new Peer();
    peer.reply(reply);
    t.deepEqual(await peer.settle(peer.reader[method](...args)), result);
    t.deepEqual(
      peer.sent.map(({ hex }) => hex),
      ["02", command, "06"],
    );
  });
}

test("the frames above cover all 25 commands", (t) => {
  t.is(new Set(FRAMES.map(([, , command]) => command.slice(3, 5))).size, 25);
});

test("the RS-232 and USB readers get 0 for a tone, and refuse any other", async (t) => {
  for (const model of ["rs232", "usb"]) {
    const peer = new Peer({ model });
    peer.reply(OK);
    await peer.settle(peer.reader.buzzer({ onMs: 15 }));
    t.deepEqual(peer.commands, ["01 60 04 00 01 00 01 65 03"]);
    await t.throwsAsync(peer.reader.buzzer({ onMs: 15, tone: 9 }), { message: /has no tones/ });
  }
});

test("a long EEPROM read is asked for 16 bytes at a time", async (t) => {
  const peer = new Peer();
  peer.reply([`01 00 10 ${COUNTING} 11 03`, "02 00 03 AA BB CC DC 03"]);
  t.deepEqual(await peer.settle(peer.reader.readE2(0, 19)), bytes(`${COUNTING} AA BB CC`));
  t.deepEqual(peer.commands, ["01 61 02 00 10 72 03", "02 61 02 10 03 72 03"]);
});

test("each status has its code, and an unknown one keeps its number", async (t) => {
  const codes = {
    1: "no-card", 2: "crc", 3: "overflow", 4: "auth-failed", 5: "parity", 6: "checksum", 8: "uid", 9: "key",
    10: "not-authenticated", 11: "bit-count", 12: "byte-count", 14: "transfer", 15: "write", 16: "increment",
    17: "decrement", 18: "read", 24: "collision", 27: "timeout", 30: "quit", 255: "communication", 99: "unknown-status",
  }; // prettier-ignore
  for (const [key, code] of Object.entries(codes)) {
    const status = Number(key);
    const peer = new Peer();
    peer.reply(Buffer.from([1, status, 0, 1 ^ status, 3]).toString("hex"));
    const error = await peer.settle(peer.reader.transfer(4));
    t.true(error instanceof StatusError);
    t.like(error, { code, status, command: "Transfer", mayHaveRun: status !== 4 && status !== 10 });
    t.is(peer.commands.length, 1);
  }
});

test("status 1 of Check_Write is a failed check, not an empty field", async (t) => {
  const peer = new Peer();
  peer.reply("01 01 00 00 03");
  t.like(await peer.settle(peer.reader.checkWrite(UID, "A", 4, bytes(COUNTING))), { code: "check-failed" });
});

test("a bad argument is refused before anything is sent", async (t) => {
  const { reader, sent, timeline } = new Peer();
  const block = new Uint8Array(16);
  const calls = [
    [() => reader.request(1), /mode must be one of/],
    [() => reader.select(bytes("01 02 03")), /UID must be a Uint8Array of 4 bytes/],
    [() => reader.authKey("a", 0, KEY), /key type/],
    [() => reader.authKey("A", 16, KEY), /sector must be a whole number from 0 to 15, not 16/],
    [() => reader.authKey("A", 0, "FFFFFF"), /key must be/],
    [() => reader.authentication2("A", 0, 16), /key slot/],
    [() => reader.read(64), /block must be/],
    [() => reader.read(1.5), /block must be/],
    [() => reader.write(4, new Uint8Array(15)), /data must be/],
    [() => reader.write(0, block), /allowManufacturerBlock/],
    [() => reader.write(7, block), /allowMalformedAccessBits/],
    [() => reader.increment(4, -1), /amount/],
    [() => reader.decrement(4, 2 ** 31), /amount/],
    [() => reader.transfer(7), /block 7 cannot hold a value/],
    [() => reader.transfer(0), /block 0 cannot hold a value/],
    [() => reader.value("increment", 4, 1, 8), /same sector/],
    [() => reader.value("restore", 4, 1), /must be 0/],
    [() => reader.reset(256), /time in ms/],
    [() => reader.buzzer({ onMs: 4000 }), /onMs/],
    [() => reader.readE2(0x7f, 2), /length/],
    [() => reader.writeE2(0x2f, bytes("00")), /address/],
    [() => reader.writeE2(0x7e, bytes("00 00 00")), /length/],
    [() => reader.writeE2(0x30, new Uint8Array(20)), /length/],
  ];
  for (const [call, message] of calls) await t.throwsAsync(call, { instanceOf: RangeError, message });
  timeline.runUntil(1e6);
  t.deepEqual(sent, []);
});
