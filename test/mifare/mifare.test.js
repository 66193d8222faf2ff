import test from "ava";
import * as mifare from "#src/mifare/index";
import { bytes, hex } from "../support/peer.js";

test("sectors have 4 blocks, and from sector 32 on 16", (t) => {
  t.deepEqual([0, 3, 4, 63, 127, 128, 143, 144, 255].map(mifare.sectorOf), [0, 0, 1, 15, 31, 32, 32, 33, 39]);
  t.deepEqual([0, 15, 31, 32, 39].map(mifare.trailerOf), [3, 63, 127, 143, 255]);
  t.deepEqual([6, 7, 131, 143].map(mifare.isTrailer), [false, true, false, true]);
  t.deepEqual([5, 7, 132, 133, 142, 143].map(mifare.accessGroupOf), [1, 3, 0, 1, 2, 3]);
  t.throws(() => mifare.sectorOf(256), { instanceOf: RangeError });
  t.deepEqual([8, 0x88, 9, 0x18, 0x20, 4].map(mifare.sizeFromSak), [
    "1k",
    "1k",
    "mini",
    "4k",
    undefined,
    undefined,
  ]);
});

test("access bits go both ways, and any one changed bit is malformed", (t) => {
  t.is(hex(mifare.encodeAccessBits([0, 0, 0, 1])), "FF 07 80");
  t.is(hex(mifare.encodeAccessBits([4, 4, 4, 3])), "78 77 88");
  t.deepEqual(mifare.decodeAccessBits(bytes("08 77 8F")), [6, 6, 6, 3]);
  for (let n = 0; n < 4096; n++) {
    const conditions = [n & 7, (n >> 3) & 7, (n >> 6) & 7, n >> 9];
    const bits = mifare.encodeAccessBits(conditions);
    t.is(mifare.decodeAccessBits(bits).join(), conditions.join());
    bits[n % 3] ^= 1 << (n % 8);
    t.is(mifare.decodeAccessBits(bits), undefined);
  }
});

test("rights follow the data sheet", (t) => {
  t.deepEqual(mifare.dataRights(0b110), { read: "AB", write: "B", increment: "B", decrement: "AB" });
  t.deepEqual(mifare.trailerRights(0b011), {
    writeKeyA: "B",
    readBits: "AB",
    writeBits: "B",
    readKeyB: "",
    writeKeyB: "B",
  });
  const where = (holds) => [0, 1, 2, 3, 4, 5, 6, 7].filter((trailer) => holds([0, 0, 0, trailer]));
  t.deepEqual(where(mifare.isKeyBUsable), [3, 4, 5, 6, 7]);
  t.deepEqual(where(mifare.isSelfLocking), [0, 2, 4, 6, 7]);
});

test("a value block holds a signed number, and any one changed byte spoils it", (t) => {
  const block = mifare.encodeValueBlock({ value: -2, address: 5 });
  t.is(hex(block), "FE FF FF FF 01 00 00 00 FE FF FF FF 05 FA 05 FA");
  t.deepEqual(mifare.decodeValueBlock(block), { value: -2, address: 5 });
  for (let i = 0; i < 16; i++) t.is(mifare.decodeValueBlock(block.with(i, block[i] ^ 1)), undefined);
  t.throws(() => mifare.encodeValueBlock({ value: 2 ** 31, address: 0 }), { instanceOf: RangeError });
});

test("each ruinous write needs its own permission, and no other will do", (t) => {
  const trailer = (bits) => bytes(`FFFFFFFFFFFF ${bits} 69 FFFFFFFFFFFF`);
  const dangers = {
    allowManufacturerBlock: [0, new Uint8Array(16)],
    allowMalformedAccessBits: [7, trailer("FF0781")],
    allowSelfLocking: [7, trailer("778F08")],
  };
  for (const [needs, [block, data]] of Object.entries(dangers)) {
    const others = Object.fromEntries(Object.keys(dangers).map((option) => [option, option !== needs]));
    t.like(
      t.throws(() => mifare.checkSafeWrite(block, data, others)),
      { needs },
    );
    t.notThrows(() => mifare.checkSafeWrite(block, data, { [needs]: true }));
  }
  t.deepEqual(mifare.factoryTrailer(), trailer("FF0780"));
  t.notThrows(() => mifare.checkSafeWrite(7, mifare.factoryTrailer()));
});

test("a UID is written in the order that the card sends it", (t) => {
  t.is(mifare.formatUid(mifare.uidFromBytes(bytes("01 EC 07 FF"))), "01EC07FF");
  t.is(hex(mifare.uidToBytes(mifare.parseUid("deadbeef"))), "DE AD BE EF");
  t.throws(() => mifare.parseUid("1BEC07E"), { message: /8 hex digits/ });
});
