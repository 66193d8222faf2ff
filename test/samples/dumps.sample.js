/** Checks the dump code against other programs' files, which are not ours to ship. */

import { readdirSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import {
  cardImage,
  countUnknown,
  encodeDump,
  identityOf,
  keysOf,
  parseDump,
  readDump,
  readDumpOrKeyFile,
  reportOn,
} from "#desk/dumps/index";
import { toHex } from "#src/bytes";
import { FORMAT_NAMES } from "../desk/dumps/support.js";

if (!process.env.WICKET_SAMPLES) throw new Error("set WICKET_SAMPLES to the folder that holds cards/");
const pathOf = (name = "") => join(process.env.WICKET_SAMPLES, "cards", name);
const load = (name) => readDump(pathOf(name)).dump;

const FACTORY = "FFFFFFFFFFFF";

/** Format, size, UID, unknown bytes, key A of sector 0, and the number of warnings. */
const DUMPS = {
  "derived-flipper-1k-unknown.nfc": ["nfc", "1k", "0477702A234F80", 966, "A0A1A2A3A4A5", 3],
  "derived-partial.mct": ["mct", "1k", "01A062BD", 220, FACTORY, 1],
  "derived-s50-empty.eml": ["eml", "1k", "01A062BD", 0, FACTORY, 0],
  "derived-value-blocks.mfd": ["raw", "1k", "DEADBEEF", 0, FACTORY, 0],
  "mct-example-dump.mct": ["mct", "1k", "00000000", 0, FACTORY, 0],
  "mct-example-dump.raw": ["raw", "1k", "00000000", 0, FACTORY, 0],
  "mwt-blank_tag.dump": ["raw", "1k", "9A00D612", 0, FACTORY, 0],
  "pm3-s20-empty.bin": ["raw", "mini", "1D357AE9", 0, FACTORY, 0],
  "pm3-s20-empty.eml": ["eml", "mini", "1D357AE9", 0, FACTORY, 0],
  "pm3-s20-empty.json": ["json", "mini", "1D357AE9", 0, FACTORY, 1],
  "pm3-s50-empty.bin": ["raw", "1k", "01A062BD", 0, FACTORY, 0],
  "spool-2AFB69FC-dump.bin": ["raw", "1k", "2AFB69FC", 0, "41CDA9207D62", 0],
  "spool-2AFB69FC-dump.json": ["json", "1k", "2AFB69FC", 0, "41CDA9207D62", 0],
  "spool-2AFB69FC.nfc": ["nfc", "1k", "2AFB69FC", 0, "41CDA9207D62", 0],
};

/** The number of distinct keys, and the first of them. */
const KEY_FILES = {
  "derived-pm3-keys-head.dic": [4, FACTORY, "000000000000", "A0A1A2A3A4A5", "A5A4A3A2A1A0"],
  "mct-std.keys": [3, FACTORY, "A0A1A2A3A4A5", "D3F7D3F7D3F7"],
  "pm3-s50-empty-key.bin": [1, FACTORY],
  "spool-2AFB69FC-key.bin": [32, "41CDA9207D62", "EA6DF9B60F33"],
};

const SAME_CARD = [
  ["pm3-s50-empty.bin", "derived-s50-empty.eml"],
  ["pm3-s20-empty.bin", "pm3-s20-empty.eml", "pm3-s20-empty.json"],
  ["mct-example-dump.raw", "mct-example-dump.mct"],
  ["spool-2AFB69FC-dump.bin", "spool-2AFB69FC-dump.json", "spool-2AFB69FC.nfc"],
];

test("every file in the folder is checked", (t) => {
  const names = readdirSync(pathOf()).filter((name) => name !== "SOURCES.tsv");
  t.deepEqual(names.sort(), Object.keys({ ...DUMPS, ...KEY_FILES }).sort());
});

for (const [name, expected] of Object.entries(DUMPS)) {
  test(`reads ${name}`, (t) => {
    const { dump, format, warnings } = readDump(pathOf(name));
    const { size, uid, unknownBytes, sectors } = reportOn(dump);
    t.deepEqual([format, size, uid, unknownBytes, sectors[0].keyA, warnings.length], expected);
    const image = cardImage(dump);
    t.is(toHex(image.identity.uid), uid);
    t.true(dump.bytes.every((byte, i) => !dump.known[i] || image.memory[i] === byte));
    t.is(image.warnings.length > 0, unknownBytes > 0);
  });
}

for (const [name, [count, ...first]] of Object.entries(KEY_FILES)) {
  test(`reads ${name} as keys and not as a dump`, (t) => {
    const keys = readDumpOrKeyFile(pathOf(name)).keys.map(toHex);
    t.deepEqual([keys.length, keys.slice(0, first.length)], [count, first]);
    t.throws(() => load(name), { name: "InputError", message: /not a card dump/ });
  });
}

for (const names of SAME_CARD) {
  test(`${names.join(", ")} agree in every format`, (t) => {
    const card = (dump) => [toHex(dump.bytes), countUnknown(dump), identityOf(dump)];
    const expected = card(load(names[0]));
    for (const dump of names.map(load)) {
      t.deepEqual(card(dump), expected);
      for (const format of FORMAT_NAMES) {
        const { bytes, warnings } = encodeDump(dump, format);
        t.deepEqual([card(parseDump(bytes).dump), warnings], [expected, []]);
      }
    }
  });
}

test("the key tables hold the keys of their cards' trailers", (t) => {
  for (const [keys, card] of [
    ["spool-2AFB69FC-key.bin", "spool-2AFB69FC.nfc"],
    ["pm3-s50-empty-key.bin", "pm3-s50-empty.bin"],
  ]) {
    t.deepEqual(readDumpOrKeyFile(pathOf(keys)).perSector, keysOf(load(card)).perSector);
  }
});

test("the partial dump agrees with its card wherever it is known", (t) => {
  const [part, whole] = ["derived-partial.mct", "pm3-s50-empty.bin"].map(load);
  t.deepEqual(
    part.bytes,
    whole.bytes.map((byte, i) => byte * part.known[i]),
  );
});

test("unknown bytes survive conversion, or their loss is stated", (t) => {
  for (const dump of ["derived-partial.mct", "derived-flipper-1k-unknown.nfc"].map(load)) {
    for (const format of FORMAT_NAMES) {
      const { bytes, warnings } = encodeDump(dump, format);
      if (["nfc", "mct"].includes(format))
        t.like(parseDump(bytes).dump, { known: dump.known, bytes: dump.bytes });
      else t.regex(warnings[0], /cannot mark unknown bytes/);
    }
  }
});

test("the ATQA is read in each format's byte order", (t) => {
  const names = ["derived-flipper-1k-unknown.nfc", "spool-2AFB69FC.nfc", "spool-2AFB69FC-dump.json"];
  t.deepEqual(
    names.map((name) => load(name).atqa),
    [0x0044, 0x0004, 0x0004],
  );
});

test("finds the value blocks", (t) => {
  const blocks = reportOn(load("derived-value-blocks.mfd")).sectors.flatMap((sector) => sector.blocks);
  const values = blocks.filter((it) => it.kind === "value").map((it) => [it.block, it.value, it.address]);
  t.deepEqual(values, [
    [8, 245, 0],
    [9, 245, 0],
  ]);
});
