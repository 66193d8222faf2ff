// Reads cards from docs/reference/cards.md alone, on Node's own AES. It shares no code with the firmware.
import { createCipheriv } from "node:crypto";

function cmac(key, message, length) {
  const cbc = (data) => createCipheriv("aes-128-cbc", key, Buffer.alloc(16)).update(data).subarray(-16);
  const number = (bytes) => BigInt(`0x${bytes.toString("hex")}`);
  const twice = (value) => BigInt.asUintN(128, (value << 1n) ^ (value >> 127n ? 0x87n : 0n));
  const padded = Buffer.concat([message, Buffer.of(0x80)], length);
  const last = number(padded.subarray(-16)) ^ twice(twice(number(cbc(Buffer.alloc(16)))));
  padded.write(last.toString(16).padStart(32, "0"), length - 16, "hex");
  return cbc(padded);
}

const diversify = (key, ...parts) =>
  cmac(key, Buffer.concat([[1], ...parts].map((part) => Buffer.from(part))), 32);

export function cardKey({ key, version }, purpose, sector, uid, use) {
  return diversify(diversify(key, `wicket ${purpose}`, [version]), uid, use, [sector, version]);
}

/** The purse's newer state, or undefined if there is none. */
export function purseOn(card, siteKey, sector = 2) {
  const key = cardKey(siteKey, "purse", sector, card.uid, "M");
  const states = [0, 1].flatMap((slot) => {
    const block = Buffer.from(card.block(4 * sector + 1 + slot));
    const state = {
      balance: block.readUInt32LE(1),
      counter: block.readUInt32LE(5),
      till: block.readUInt16LE(9),
    };
    const sealed = cmac(key, block.subarray(0, 11), 16).subarray(11).equals(block.subarray(11));
    return sealed && block[0] === 0x10 + siteKey.version && state.counter % 2 === slot ? [state] : [];
  });
  return states.sort((a, b) => b.counter - a.counter)[0];
}

/** The trail's fields, or undefined if its seal is not whole. */
export function trailOn(card, siteKey, sector = 2) {
  const block = Buffer.from(card.block(4 * sector));
  const { counter } = purseOn(card, siteKey, sector);
  const last = counter - ((counter - block[11]) & 0xff);
  const signed = Buffer.concat([block.subarray(0, 11), Buffer.alloc(4)]);
  signed.writeUInt32LE(last, 11);
  const mac = cmac(cardKey(siteKey, "purse", sector, card.uid, "M"), signed, 16);
  if (!mac.subarray(12).equals(block.subarray(12))) return undefined;
  const writes = [1, 4, 7].map((at) => ({ till: block.readUInt16LE(at), counter: last - block[at + 2] }));
  return { first: last - block[10], last, writes: writes.filter(({ till }) => till !== 0) };
}

/** Leaves the card as tills that write no trail would. */
export function eraseTrail(card, sector = 2) {
  card.program(4 * sector, new Uint8Array(16));
}

/** The pass's counter, from its first block or else its spare, or undefined if it has none. */
export function passOn(card, siteKey, sector = 1) {
  const key = cardKey(siteKey, "door", sector, card.uid, "M");
  return [0, 1]
    .map((slot) => Buffer.from(card.block(4 * sector + slot)))
    .find((block) => cmac(key, block.subarray(0, 5), 16).subarray(5).equals(block.subarray(5)))
    ?.readUInt32LE(1);
}

/** Whether the pass's or the purse's sector has the site's keys and access bits. */
export function hasSiteTrailer(card, siteKey, sector) {
  const key = (use) =>
    cardKey(siteKey, sector === 1 ? "door" : "purse", sector, card.uid, use).subarray(0, 6);
  const trailer = Buffer.concat([key("A"), Buffer.of(0x7f, 0x07, 0x88, siteKey.version), key("B")]);
  return trailer.equals(card.block(4 * sector + 3));
}
