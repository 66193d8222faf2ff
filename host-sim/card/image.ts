import { ACCESS_AT, BLOCK_BYTES, isTrailer } from "./layout.js";

export type CardSize = "mini" | "1k" | "4k";

/** What a card says of itself before it is authenticated. */
export interface Identity {
  readonly uid: Uint8Array;
  /** As a number, such as 0x0004: the low byte is sent first. */
  readonly atqa: number;
  readonly sak: number;
}

export interface CardImage extends Identity {
  readonly memory: Uint8Array;
}

const TYPES = {
  mini: { bytes: 320, atqa: 0x0004, sak: 0x09 },
  "1k": { bytes: 1024, atqa: 0x0004, sak: 0x08 },
  "4k": { bytes: 4096, atqa: 0x0002, sak: 0x18 },
} as const;

const ATQA_DOUBLE_UID = 0x40;
const SAK_4K = 0x10;
const FIRST_LARGE_SECTOR_BLOCK = 128;
const FACTORY_ACCESS = [0xff, 0x07, 0x80, 0x69];

export function factoryImage(uid: Uint8Array, size: CardSize): CardImage {
  const identity = identityOf(uid, size);
  const memory = new Uint8Array(TYPES[size].bytes);
  const head = uid.length === 4 ? [...uid, checkByte(uid)] : [...uid];
  memory.set([...head, identity.sak, identity.atqa & 0xff, identity.atqa >> 8]);
  for (let block = 0; block < memory.length / BLOCK_BYTES; block++) {
    if (block < FIRST_LARGE_SECTOR_BLOCK ? !isTrailer(block) : block % 16 !== 15) continue;
    memory.fill(0xff, block * BLOCK_BYTES, (block + 1) * BLOCK_BYTES);
    memory.set(FACTORY_ACCESS, block * BLOCK_BYTES + ACCESS_AT);
  }
  return { ...identity, memory };
}

/** SAK and ATQA follow from the size unless they are given: what block 0 holds there is up to the maker. */
export function dumpImage(dump: Uint8Array, given: Partial<Identity>): CardImage {
  const size = sizeOf(dump, given.sak);
  const { uid, atqa, sak } = identityOf(given.uid ?? uidIn(dump), size);
  const memory = new Uint8Array(dump.subarray(0, TYPES[size].bytes));
  return { uid, atqa: given.atqa ?? atqa, sak: given.sak ?? sak, memory };
}

function identityOf(uid: Uint8Array, size: CardSize): Identity {
  if (uid.length !== 4 && uid.length !== 7) throw new RangeError(`A UID has 4 or 7 bytes, not ${uid.length}`);
  const { atqa, sak } = TYPES[size];
  return { uid: new Uint8Array(uid), atqa: uid.length === 7 ? atqa | ATQA_DOUBLE_UID : atqa, sak };
}

function sizeOf(dump: Uint8Array, sak: number | undefined): CardSize {
  if (dump.length === TYPES.mini.bytes) return "mini";
  if (dump.length === TYPES["1k"].bytes) return "1k";
  if (dump.length !== TYPES["4k"].bytes) {
    throw new RangeError(`A raw card dump has 320, 1024 or 4096 bytes, not ${dump.length}`);
  }
  // A real 4K card has trailers up there, so its bytes cannot all be alike.
  const upper = dump.subarray(TYPES["1k"].bytes);
  const padded = upper.every((byte) => byte === upper[0]);
  return padded && !((sak ?? 0) & SAK_4K) ? "1k" : "4k";
}

/** A wrong check byte alone is common in real files; a 7-byte UID also has its ATQA in bytes 8 and 9. */
function uidIn(dump: Uint8Array): Uint8Array {
  const doubleSize = checkByte(dump) !== dump[4] && (dump[8] === 0x44 || dump[8] === 0x42) && dump[9] === 0;
  return dump.subarray(0, doubleSize ? 7 : 4);
}

function checkByte(uid: Uint8Array): number {
  return uid[0] ^ uid[1] ^ uid[2] ^ uid[3];
}
