import test from "ava";
import { examineReader } from "#desk/reader/doctor/examine";
import { describeReport } from "#desk/reader/doctor/report";
import { CODES, readerRig, filledCard, hexOf, key, newCard, seeds, trailer, writesTo } from "./support.js";

const KEY = "A1A2A3A4A5A6";
const [LOAD_KEY, WRITE_E2] = [0x4c, 0x62];

function examine({ desk, line }, options) {
  const host = { serial: desk.uart.options, timers: desk.processor.timers, nowMs: line.nowMs };
  const report = examineReader(host, { model: "mf6201st", sector: 1, key: key(), ...options });
  desk.timeline.runUntil(Infinity);
  return report;
}

const idsWith = ({ findings }, ...verdicts) =>
  findings.filter((it) => verdicts.includes(it.verdict)).map((it) => it.id);
const seenFor = ({ findings }, id) => findings.find((it) => it.id === id).seen;

test("the assumed reader is found as assumed, and nothing is written", async (t) => {
  const card = filledCard();
  const desk = readerRig(card);
  const report = await examine(desk);
  t.deepEqual(idsWith(report, "handled", "differs"), []);
  t.is(idsWith(report, "as-assumed").length, 24);
  t.regex(seenFor(report, "restore-7-bytes"), /--write/);
  t.is(writesTo(card) + desk.count(LOAD_KEY) + desk.count(WRITE_E2), 0);
});

const SWITCHES = [
  [{ strict: false }, "before-config", /saw the card/],
  [{ wrongKeyStatus: 1 }, "wrong-key", /status 1/],
  [{ cardNakGives6: true }, "card-nak", /status 6/],
  [{ buzzerBlocks: true }, "buzzer", /after the beep/],
  [{ badFrame: "nak" }, "bad-checksum", /NAK/],
  [{ badFrame: "silence" }, "bad-checksum", /silence/],
  [{ wrongAck: "ignore" }, "wrong-ack", /ignored/],
  [{ eepromReadLimit: 16 }, "long-eeprom-read", /refused/],
  [{ transferNeedsValueBlock: false }, "transfer-target", /accepted/],
  [{ ackDelayUs: 30_000 }, "ack-time", /^3\d(\.\d)? ms/],
  [{ resultDelayUs: 60_000 }, "result-time", /^6\d(\.\d)? ms/],
  [{ model: "usb" }, "buzzer", /check --model/],
];

for (const [behaviour, id, seen] of SWITCHES) {
  test(`${JSON.stringify(behaviour)} shows in ${id} alone, and the card is put back`, async (t) => {
    const card = filledCard();
    const desk = readerRig(card, behaviour);
    const report = await examine(desk, { write: true });
    t.deepEqual(idsWith(report, "handled", "differs"), [id]);
    t.regex(seenFor(report, id), seen);
    t.deepEqual(card.memory, filledCard().memory);
    t.is(desk.count(LOAD_KEY) + desk.count(WRITE_E2), 0);
  });
}

test("NAKs and slow commands are measured", async (t) => {
  const slow = readerRig(newCard(), { replyDelayUs: 100_000 });
  slow.desk.reader.nakNext(2);
  const reports = [await examine(slow), await examine(readerRig(newCard()))];
  const [slowMs, usualMs] = reports.map(({ times }) => times.find(({ name }) => name === "Read").medianMs);
  t.is(Math.round((slowMs - usualMs) / 10), 10);
  t.regex(seenFor(reports[0], "nak-to-stx"), /NAKs seen: 2/);
});

test("the report holds no key, UID or card data", async (t) => {
  const card = filledCard({ 1: trailer(KEY, [0, 0, 0, 1], "B1B2B3B4B5B6") });
  const report = await examine(readerRig(card), { key: key(KEY), write: true });
  t.true(idsWith(report, "as-assumed").includes("key-order"));
  const secrets = new RegExp([KEY, "B1B2B3B4B5B6", "1BEC07EC", hexOf(card, 4)].join("|"), "i");
  t.notRegex(JSON.stringify(report) + describeReport(report).join("\n"), secrets);
});

test("what cannot be tried says why", async (t) => {
  t.regex(seenFor(await examine(readerRig([])), "halt"), /needs a card/);
  t.regex(
    seenFor(await examine(readerRig(newCard()), { key: key(KEY) }), "wrong-key"),
    /does not open sector 1/,
  );
  t.regex(seenFor(await examine(readerRig(newCard("1k", "04A1B2C3D4E5F6"))), "long-uid"), /first byte 88/);
  const unplugged = readerRig([]);
  unplugged.desk.toReader.connected = false;
  await t.throwsAsync(examine(unplugged), { message: /no reader answers/ });
});

test("if the card leaves with blocks borrowed, the error says how to put them back", async (t) => {
  const card = filledCard();
  const desk = readerRig(card);
  desk.at(CODES.value, 1, () => desk.desk.reader.take(card));
  const message = new RegExp(`card left.*wicket card write 4 ${hexOf(filledCard(), 4)}`);
  await t.throwsAsync(examine(desk, { write: true }), { message });
});

test("noise is reported as noise, not as a quirk, and stops the writing", async (t) => {
  for (const seed of seeds(4)) {
    const card = filledCard();
    const report = await examine(readerRig(card, { seed, noise: 0.01 }), { write: true });
    t.true(report.corruptions > 0);
    t.deepEqual(idsWith(report, "handled", "differs"), []);
    t.is(writesTo(card), 0);
  }
});
