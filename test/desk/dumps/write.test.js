import { readFileSync } from "node:fs";
import test from "ava";
import {
  cardImage,
  emptyDump,
  encodeDump,
  formatFor,
  keysOf,
  parseDump,
  readDump,
  writeDump,
  writeKeyFile,
} from "#desk/dumps/index";
import { fromHex, toHex } from "#src/bytes";
import { blockHex, fixture, fixturePath, fixtureText, refuses, scratchFolder } from "./support.js";

const load = (name) => readDump(fixturePath(name)).dump;
const encodeText = (dump, format) => Buffer.from(encodeDump(dump, format).bytes).toString();

test("writes each text format as its program spells it", (t) => {
  const dump = load("locker.bin");
  t.is(encodeText(dump, "eml"), `${fixtureText("locker.eml").toUpperCase()}\n`);
  t.is(encodeText(dump, "nfc"), fixtureText("locker.nfc").replace(/#.*\n/, ""));
  t.is(encodeText(load("locker-partial.mct"), "mct"), fixtureText("locker-partial.mct"));
  const { Card, blocks, SectorKeys } = JSON.parse(fixtureText("locker.json"));
  t.like(JSON.parse(encodeText(dump, "json")), { FileType: "mfcard", Card, blocks, SectorKeys });
});

test("the extension names the format, in any case", (t) => {
  const path = scratchFolder(t)("card.MFD");
  t.deepEqual(writeDump(path, load("locker.nfc")), []);
  t.deepEqual(new Uint8Array(readFileSync(path)), fixture("locker.bin"));
  refuses(t, () => formatFor("card.pdf"), /card\.pdf: the extension names no dump format/);
});

test("states the loss of unknown bytes, and only where they are lost", (t) => {
  const dump = load("locker-partial.mct");
  for (const format of ["raw", "eml", "json"]) {
    t.regex(
      encodeDump(dump, format).warnings.join(),
      /zeros for 86 bytes in blocks 5, 7, 12-15, access bits/,
    );
  }
  for (const format of ["nfc", "mct"]) t.deepEqual(encodeDump(dump, format).warnings, []);
});

test("states the loss of a header that block 0 does not repeat", (t) => {
  const dump = { ...load("locker.bin"), uid: fromHex("01020304"), sak: 0x89 };
  t.deepEqual(encodeDump(dump, "raw").warnings, [
    "the raw format does not keep the UID (01020304): it reads back as C0FFEE42",
    "the raw format does not keep the SAK (89): it reads back as 09",
  ]);
});

test("a 4K card with no sector read is still a 4K in a .mct file", (t) => {
  t.deepEqual(parseDump(encodeDump(emptyDump("4k"), "mct").bytes).dump, emptyDump("4k"));
});

test("a partial 1K whose block 0 suggests a 4K is still a 1K in a .mct file", (t) => {
  const dump = emptyDump("1k");
  dump.bytes.set(fromHex("C0FFEE429318"));
  dump.known.fill(1, 0, 16);
  t.is(parseDump(encodeDump(dump, "mct").bytes).dump.size, "1k");
});

test("writes a dump's keys as a table, and states the unknown ones", (t) => {
  const path = scratchFolder(t)("key.bin");
  t.deepEqual(writeKeyFile(path, keysOf(load("locker.bin"))), []);
  t.deepEqual(new Uint8Array(readFileSync(path)), fixture("locker-key.bin"));
  t.deepEqual(writeKeyFile(path, keysOf(load("locker-partial.mct"))), [
    "the unknown keys of sectors 1, 3 are written as FFFFFFFFFFFF",
  ]);
  refuses(t, () => writeKeyFile(path, { keys: [new Uint8Array(6)] }), /which sector/);
});

test("a whole dump is its own image", (t) => {
  const identity = { uid: fromHex("C0FFEE42"), atqa: 4, sak: 9 };
  t.deepEqual(cardImage(load("locker.eml")), { memory: fixture("locker.bin"), identity, warnings: [] });
});

test("an image has zeros and the factory's trailer for what is unknown, and says so", (t) => {
  const { memory, warnings } = cardImage(load("locker-partial.mct"));
  t.is(blockHex(memory, 5), "00".repeat(16));
  t.is(blockHex(memory, 7), "1A2B3C4D5E6F08778F00FFFFFFFFFFFF");
  t.is(blockHex(memory, 15), "FFFFFFFFFFFFFF078069FFFFFFFFFFFF");
  t.true(warnings.includes("unknown data in blocks 5, 12-14; the simulated card has zeros there"));
  t.true(warnings.includes("unknown key B in sectors 1, 3; the simulated card has FFFFFFFFFFFF there"));
});

test("an image of a card with no block 0 has a UID and its BCC", (t) => {
  const startOf = (dump) => toHex(cardImage(dump).memory.subarray(0, 5));
  t.is(startOf({ ...emptyDump("1k"), uid: fromHex("C0FFEE42") }), "C0FFEE4293");
  t.is(startOf(emptyDump("1k")), "0102030404");
});
