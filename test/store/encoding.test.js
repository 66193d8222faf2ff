import test from "ava";
import { sameBytes } from "#src/bytes";
import { crc24 } from "#src/store/encoding";
import { decodeUtf8, encodeUtf8 } from "#src/utf8";
import { Random, range } from "./rig.js";

test("the checksum has the check value of CRC-24/OPENPGP", (t) => {
  t.is(crc24(encodeUtf8("123456789")), 0x21cf02);
});

test("UTF-8 agrees with Node, on malformed input too", (t) => {
  const random = new Random(1);
  const codes = [0, 0x7f, 0x80, 0x7ff, 0x800, 0xd7ff, 0xd800, 0xdfff, 0xffff, 0x10000, 0x10ffff];
  const edges = [0x41, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc1, 0xc2, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5];
  for (let round = 0; round < 100; round++) {
    const text = String.fromCodePoint(...range(round, () => random.pick(codes)));
    t.is(Buffer.compare(encodeUtf8(text), Buffer.from(text)), 0);
    for (const bytes of [Buffer.from(text), Buffer.from(range(round, () => random.pick(edges)))]) {
      t.is(decodeUtf8(bytes), bytes.toString());
    }
  }
});

test("sameBytes sees a difference at any place, in a view at any offset", (t) => {
  for (let length = 0; length < 12; length++) {
    const bytes = Uint8Array.from(range(length));
    const view = Uint8Array.of(9, ...bytes, 9).subarray(1, -1);
    t.true(sameBytes(bytes, view));
    t.false(sameBytes(bytes, Uint8Array.of(...bytes, 0)));
    for (let at = 0; at < length; at++) t.false(sameBytes(view, bytes.with(at, 0x80 | at)));
  }
});

test("UTF-8 that begins as ASCII is decoded wherever the first other character lies", (t) => {
  for (let length = 0; length < 140; length++) {
    for (const text of ["a".repeat(length), `${"a".repeat(length)}🙂b`])
      t.is(decodeUtf8(Buffer.from(text)), text);
  }
});
