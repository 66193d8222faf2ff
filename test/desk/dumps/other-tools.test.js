/** Files as other tools write them, and sizes that a format does not state. */

import test from "ava";
import { toHex } from "#src/bytes";
import { parseDump, parseDumpOrKeyFile } from "#desk/dumps/read";
import { encodeDump } from "#desk/dumps/write";

const TRAILER = Buffer.from("A0A1A2A3A4A5FF078069B0B1B2B3B4B5", "hex");

function blocksOf(count, sak = 0x08) {
  const blocks = Array.from({ length: count }, (_, at) => (at % 4 === 3 ? TRAILER : Buffer.alloc(16, at)));
  blocks[0].set([0xc0, 0xff, 0xee, 0x42, 0x93, sak, 0x04]);
  return blocks;
}

const mct = (blocks) =>
  Buffer.from(blocks.map((it, at) => `${at % 4 ? "" : `+Sector: ${at / 4}\n`}${toHex(it)}\n`).join(""));
const json = (value) => Buffer.from(JSON.stringify(value));

test("a key list may have remarks, which never hide a key", (t) => {
  const keysIn = (text) => parseDumpOrKeyFile(Buffer.from(text)).keys.map((key) => toHex(key));
  const text = "-- ours\n// all\n; of them\n010203040506,--gate\n0A0B0C0D0E0F -- shed\n111213141516, hall\n";
  t.deepEqual(keysIn(text), ["010203040506", "0A0B0C0D0E0F", "111213141516"]);
  t.throws(() => keysIn("010203040506\n0A0B0C0D0E0F,111213141516\n"), { message: /^line 2: a key is 12/ });
});

test("a key table may have two signature sectors", (t) => {
  for (const sectors of [7, 18, 34, 42])
    t.is(parseDumpOrKeyFile(Buffer.alloc(sectors * 12, 0xa0)).perSector.length, sectors);
});

test("a card keeps its size through .mct, whatever block 0 suggests", (t) => {
  for (const count of [20, 64]) {
    for (const sak of [0x08, 0x09, 0x18, 0x88, 0x98]) {
      const raw = Buffer.concat(blocksOf(count, sak));
      const { dump } = parseDump(encodeDump(parseDump(raw).dump, "mct").bytes);
      t.deepEqual(Buffer.from(dump.bytes), raw);
    }
  }
  t.is(parseDump(mct(blocksOf(64, 0x98))).dump.size, "1k");
  t.is(parseDump(mct(blocksOf(72))).dump.size, "1k");
});

test("a 2K card is refused, and the first 32 sectors of a 4K are not", (t) => {
  const proxmark = (blocks) => json({ FileType: "mfcard", blocks: { ...blocks.map((it) => toHex(it)) } });
  for (const write of [mct, proxmark]) {
    t.throws(() => parseDump(write(blocksOf(128))), { message: /as a 2K card does/ });
    t.is(parseDump(write(blocksOf(128, 0x18))).dump.size, "4k");
  }
});

test("a Chameleon Ultra's card loads", (t) => {
  const data = blocksOf(64).map((it) => [...it]);
  const card = { uid: "C0 FF EE 42", sak: 8, atqa: [0, 4], tag: 1001, data };
  const { dump, format, warnings } = parseDump(json(card));
  t.deepEqual([format, warnings, dump.atqa, dump.sak], ["chameleon", [], 4, 8]);
  t.deepEqual(Buffer.from(dump.bytes), Buffer.concat(blocksOf(64)));
  t.regex(parseDump(json({ ...card, data: data.with(5, []) })).warnings[0], /lacks block 5/);
  t.throws(() => parseDump(json({ ...card, tag: 1002 })), { message: /Mini, 1K or 4K/ });
  t.throws(() => parseDump(json({ ...card, data: data.with(5, [256]) })), {
    message: /^block 5: expected 16/,
  });
});
