import test from "ava";
import {
  countUnknown,
  identityOf,
  parseDump,
  parseDumpOrKeyFile,
  readDump,
  readDumpOrKeyFile,
} from "#desk/dumps/index";
import { fromHex, joinBytes, toHex } from "#src/bytes";
import { blockHex, fixture, fixturePath, fixtureText, parseText, refuses } from "./support.js";

const RAW = fixture("locker.bin");
const [EML, JSON_TEXT, NFC, MCT] = ["eml", "json", "nfc", "mct"].map((it) => fixtureText(`locker.${it}`));
const FACTORY_SECTOR = RAW.subarray(192, 256);

/** A 1K card whose block 0 starts as given. */
function raw1k(start = "C0FFEE4293080400") {
  const bytes = joinBytes(...Array(16).fill(FACTORY_SECTOR));
  bytes.set(fromHex(start));
  return bytes;
}

for (const extension of ["bin", "eml", "json", "nfc", "mct"]) {
  test(`reads a .${extension} file`, (t) => {
    const { dump, format, warnings } = readDump(fixturePath(`locker.${extension}`));
    t.is(format, extension === "bin" ? "raw" : extension);
    t.is(dump.size, "mini");
    t.deepEqual(identityOf(dump), { uid: fromHex("C0FFEE42"), atqa: 0x0004, sak: 0x09 });
    t.is(blockHex(dump.bytes, 7), "1A2B3C4D5E6F08778F00B0B1B2B3B4B5");
    t.deepEqual([dump.bytes, countUnknown(dump), warnings], [RAW, 0, []]);
  });
}

const SAVED_AS = {
  "UTF-8 with a BOM": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "big-endian UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "UTF-16 with no BOM": (text) => Buffer.from(text, "utf16le"),
  CRLF: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  CR: (text) => Buffer.from(text.replaceAll("\n", "\r")),
  "blank lines and indents": (text) => Buffer.from(`\n${text.replaceAll("\n", " \n\n\t")}`),
  "lower-case hex": (text) => Buffer.from(text.replace(/\b[0-9A-F]{2,}\b/g, (hex) => hex.toLowerCase())),
};

for (const [name, save] of Object.entries(SAVED_AS)) {
  test(`reads text saved with ${name}`, (t) => {
    for (const text of [EML, JSON_TEXT, NFC, MCT]) t.deepEqual(parseDump(save(text)), parseText(text));
    t.is(parseDumpOrKeyFile(save(fixtureText("locker.keys"))).keys.length, 3);
  });
}

test("a UID that starts like a byte-order mark does not make a raw dump text", (t) => {
  for (const start of ["FFFE010202", "FEFF010202", "EFBBBF01EA", "4100420003"]) {
    t.like(parseDump(raw1k(start)), { format: "raw", warnings: [] });
  }
});

test("text cut to the length of a raw dump or a key table is neither", (t) => {
  refuses(t, () => parseText(EML.slice(0, 320)), /^line 10: /);
  refuses(t, () => parseText(NFC.slice(0, 1024)), /^line \d+: /);
  t.is(parseDumpOrKeyFile(Buffer.from("FFFFFFFFFFFF\n#".padEnd(192, "x"))).perSector, undefined);
});

test("dashes, missing sectors and dead sectors stay unknown", (t) => {
  const { dump, warnings } = readDump(fixturePath("locker-partial.mct"));
  t.is(countUnknown(dump), 16 + 6 + 64);
  t.is(blockHex(dump.known, 7), "01".repeat(10) + "00".repeat(6));
  t.deepEqual(warnings, ["the file lacks sector 3, left unknown; the card is taken for a Mini"]);
  const dead = `${fixtureText("locker-partial.mct")}+Sector: 3\n*No keys found or dead sector\n`;
  t.deepEqual(parseText(dead).dump, dump);
});

test("blocks missing from JSON stay unknown", (t) => {
  const { dump, warnings } = parseText(JSON_TEXT.replace(/"5": .*\n/, ""));
  t.is(countUnknown(dump), 16);
  t.regex(warnings[0], /lacks block 5,/);
});

test("Flipper's ATQA is low byte first in version 2 only", (t) => {
  t.is(parseText(NFC.replace("Version: 4", "Version: 2").replace("ATQA: 00 04", "ATQA: 04 00")).dump.atqa, 4);
  t.is(parseText(NFC.replace("Version: 4", "Version: 3")).dump.atqa, 4);
});

test("an early Flipper file's zero sectors and unmapped keys are unknown", (t) => {
  const maps = "Data format version: 1\nKey A map: 000000000000000F\nKey B map: 000000000000000D";
  const text = NFC.replace("Data format version: 2", maps).replace(/(Block 19:).*/, `$1${" 00".repeat(16)}`);
  const { dump, warnings } = parseText(text);
  t.is(countUnknown(dump), 64 + 6);
  t.is(blockHex(dump.known, 7), "01".repeat(10) + "00".repeat(6));
  t.regex(warnings.join(), /early Flipper firmware/);
});

test("finds a 7-byte UID in block 0", (t) => {
  const { dump, warnings } = parseDump(raw1k("04112233445566084400"));
  t.deepEqual([identityOf(dump), warnings], [{ uid: fromHex("04112233445566"), atqa: 0x44, sak: 8 }, []]);
});

const ODD = {
  "a 1K padded with zeros": [joinBytes(raw1k(), new Uint8Array(3072)), "1k", /padding/],
  "a 1K padded with FF": [joinBytes(raw1k(), new Uint8Array(3072).fill(255)), "1k", /padding/],
  "a 4K read only to sector 15": [
    joinBytes(raw1k("C0FFEE429318"), new Uint8Array(3072)),
    "4k",
    /zeros in sectors 16-39/,
  ],
  "a 1K with signature sectors": [
    joinBytes(raw1k(), FACTORY_SECTOR, FACTORY_SECTOR),
    "1k",
    /sectors 16 and 17/,
  ],
  "a 1K cut to the length of a Mini": [raw1k().subarray(0, 320), "mini", /suggests a 1K/],
  "a wrong BCC": [raw1k("C0FFEE4200"), "1k", /is 00, not 93/],
  "malformed access bits": [EML.replace("08778f", "08778e"), "mini", /malformed access bits in sector 1;/],
  "another UID in the header": [
    NFC.replace("UID: C0", "UID: C1"),
    "mini",
    /UID C1FFEE42, but block 0 holds C0FFEE42/,
  ],
  "a byte 5 that is not the SAK": [JSON_TEXT.replace("429309", "429389"), "mini", /byte 5 of block 0 is 89/],
  "SectorKeys that differ": [JSON_TEXT.replace('"KeyA": "1A', '"KeyA": "2A'), "mini", /differ for sector 1;/],
  "a newer Flipper version": [NFC.replace("Version: 4", "Version: 5"), "mini", /version 5/],
};

for (const [name, [content, size, warning]] of Object.entries(ODD)) {
  test(`loads ${name} with one warning`, (t) => {
    const { dump, warnings } = parseDump(Buffer.from(content));
    t.deepEqual([dump.size, warnings.length], [size, 1]);
    t.regex(warnings[0], warning);
  });
}

const REFUSED = {
  "an empty file": ["", /empty/],
  prose: ["Dear treasurer,\n", /^line 1: no known dump format/],
  "a key list": [fixture("locker.keys"), /list of keys, not a card dump/],
  "a key table": [fixture("locker-key.bin"), /Proxmark3 key file, not a card dump/],
  "a cut raw dump": [RAW.subarray(0, 300), /this has 300 bytes/],
  "a cut .eml": [EML.slice(0, 33 * 19), /^line 19: the file ends after 19 blocks/],
  "a letter O for a zero": [EML.replace("\n00", "\nO0"), /^line 3: "O0" is not a byte/],
  "a stray NUL": [EML.replace("\n4c", "\n\0c"), /^line 2: "\?c" is not a byte/],
  "an Ultralight .eml": ["04112233\n44556677\n", /Ultralight/],
  "cut JSON": [JSON_TEXT.slice(0, 200), /^line 11: the JSON is cut short/],
  "a JSON block without quotes": [
    JSON_TEXT.replace('"4": "', '"4": '),
    /^line 14: the JSON is cut short or damaged/,
  ],
  "other JSON": ["[]", /no "FileType"/],
  "Ultralight JSON": [JSON_TEXT.replace("mfc v2", "mfu"), /"FileType" is "mfu"/],
  "a repeated JSON block": [JSON_TEXT.replace('"5":', '"4":'), /^line 15: block "4" comes a second time/],
  "a cut Flipper file": [NFC.slice(0, NFC.indexOf("Block 9")), /^line 18: .* without a "Block 9"/],
  "a Flipper NTAG": [
    NFC.replace("type: Mifare Classic", "type: NTAG215"),
    /^line 4: Device type is "NTAG215"/,
  ],
  "a Flipper radio file": ["Filetype: Flipper SubGhz RAW File\n", /^line 1: Filetype is/],
  "a Flipper block too many": [`${NFC}Block 20:${" 00".repeat(16)}`, /^line 30: a Mini card has no/],
  "a short UID": [NFC.replace("UID: C0 ", "UID: "), /^line 5 \(UID\): expected 4 bytes/],
  "a cut sector": [MCT.slice(0, -33), /^line 21: sector 4 has 3 blocks, not 4/],
  "two dumps in one file": [MCT + MCT, /^line 26: sector 0 comes a second time/],
  "sector 40": [MCT.replace("Sector: 4", "Sector: 40"), /^line 21: no card has a sector 40/],
};

for (const [name, [content, message]] of Object.entries(REFUSED)) {
  test(`refuses ${name}`, (t) => refuses(t, () => parseDump(Buffer.from(content)), message));
}

test("a key list gives its distinct keys in order", (t) => {
  const { keys, perSector } = readDumpOrKeyFile(fixturePath("locker.keys"));
  t.deepEqual([keys.map(toHex), perSector], [["FFFFFFFFFFFF", "1A2B3C4D5E6F", "B0B1B2B3B4B5"], undefined]);
});

test("a key table holds every key A and then every key B", (t) => {
  const { keys, perSector } = readDumpOrKeyFile(fixturePath("locker-key.bin"));
  t.deepEqual([keys.length, perSector.length], [5, 5]);
  t.deepEqual(perSector[1], { a: fromHex("1A2B3C4D5E6F"), b: fromHex("B0B1B2B3B4B5") });
});

test("a key list skips other cards' keys with a warning", (t) => {
  const { keys, warnings } = parseDumpOrKeyFile(
    Buffer.from(`a0:a1:a2:a3:a4:a5,// MAD\n${"11".repeat(16)}\n`),
  );
  t.deepEqual(keys.map(toHex), ["A0A1A2A3A4A5"]);
  t.regex(warnings[0], /skipped 1 key .* line 2/);
});

test("refuses a key list with a short key", (t) => {
  refuses(
    t,
    () => parseDumpOrKeyFile(Buffer.from("FFFFFFFFFFFF\nFFFFFFFFFFF\n")),
    /^line 2: a key is 12 hex/,
  );
});
