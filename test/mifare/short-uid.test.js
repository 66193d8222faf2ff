import test from "ava";
import fc from "fast-check";
import { originalsOf, shortForm } from "#src/mifare/short-uid";

test("the short form drops the leading zero of every byte", (t) => {
  t.deepEqual([0x1bec07ec, 0x0a0b0c0d, 0, 0xf0e0d0c0].map(shortForm), [
    "1bec7ec",
    "abcd",
    "0000",
    "f0e0d0c0",
  ]);
});

test("originals come in ascending order", (t) => {
  t.deepEqual(originalsOf("eb6681b"), [0x0eb6681b, 0xeb06681b, 0xeb66081b, 0xeb66810b]);
  t.deepEqual(originalsOf("A0B0C0D"), [0xa0b0c00d]);
  t.is(originalsOf("abcdef").length, 6);
});

test("text that is no short form has no originals", (t) => {
  t.deepEqual(["", "abc", "00000", "1bec07ec", "123456789", "wxyz"].flatMap(originalsOf), []);
});

test("a UID is among the originals of its short form, and they all share that form", (t) => {
  const byte = fc.oneof(fc.nat(16), fc.nat(255));
  const property = fc.property(fc.tuple(byte, byte, byte, byte), (bytes) => {
    const uid = Buffer.from(bytes).readUInt32BE();
    const originals = originalsOf(shortForm(uid));
    return originals.includes(uid) && originals.every((it) => shortForm(it) === shortForm(uid));
  });
  t.notThrows(() => fc.assert(property, { seed: 1, numRuns: 2000 }));
});
