/** The records within one sector of the ledger. docs/flash-format.md gives the format. */

import { COMMITTED, CRC_BYTES, crc24, getUint, isMarked, setUint, usedLength } from "./encoding.js";
import { SECTOR_BYTES } from "./medium.js";

export interface LedgerEntry {
  /** 1 to 254. */
  type: number;
  payload: Uint8Array;
  /** Unix seconds, or undefined if there was no clock. */
  time: number | undefined;
  /** A record of money is kept until it has been acknowledged. */
  money: boolean;
}

export interface LedgerRecord extends LedgerEntry {
  seq: number;
}

/** The type of the ledger's own note of an acknowledgement, which takes no sequence number. */
export const ACKNOWLEDGEMENT = 0;

const LENGTH_AT = 0;
const TYPE_AT = 1;
export const FLAGS_AT = 2;
const INDEX_AT = 3;
const FIXED_BYTES = 4;
const TIME_BYTES = 4;
const MONEY = 0x10;
const TIMED = 0x20;

export const FIRST_RECORD_AT = 32;
export const RECORD_SPACE = SECTOR_BYTES - FIRST_RECORD_AT;
export const MAX_PAYLOAD_BYTES = 200;
/** What a record with a time takes besides its payload. */
export const RECORD_OVERHEAD_BYTES = FIXED_BYTES + TIME_BYTES + CRC_BYTES;
export const MAX_RECORD_BYTES = RECORD_OVERHEAD_BYTES + MAX_PAYLOAD_BYTES;
const MIN_RECORD_BYTES = FIXED_BYTES + CRC_BYTES;

/** The most records that can follow `offset` in a sector. */
export function mostRecordsAfter(offset: number): number {
  return Math.floor((SECTOR_BYTES - offset) / MIN_RECORD_BYTES);
}

export function recordBytes({ payload, time }: LedgerEntry): number {
  return MIN_RECORD_BYTES + (time === undefined ? 0 : TIME_BYTES) + payload.length;
}

/** Covers the place of the record too, so that a copy of it anywhere else is not a record. */
function checksum(bytes: Uint8Array, start: number, end: number, ordinal: number, offset: number): number {
  const prefix = new Uint8Array(6 + FIXED_BYTES);
  setUint(prefix, 0, 4, ordinal);
  setUint(prefix, 4, 2, offset);
  prefix.set(bytes.subarray(start, start + FIXED_BYTES), 6);
  prefix[6 + FLAGS_AT] |= COMMITTED;
  return crc24(bytes, start + FIXED_BYTES, end, crc24(prefix));
}

export function encodeRecord(entry: LedgerEntry, ordinal: number, offset: number, index: number): Uint8Array {
  const { type, payload, time, money } = entry;
  const bytes = new Uint8Array(recordBytes(entry));
  const end = bytes.length - CRC_BYTES;
  bytes[LENGTH_AT] = payload.length;
  bytes[TYPE_AT] = type;
  bytes[FLAGS_AT] = COMMITTED | (money ? MONEY : 0) | (time === undefined ? 0 : TIMED) | ((index >> 8) << 6);
  bytes[INDEX_AT] = index;
  if (time !== undefined) setUint(bytes, FIXED_BYTES, 4, time);
  bytes.set(payload, end - payload.length);
  setUint(bytes, end, CRC_BYTES, checksum(bytes, 0, end, ordinal, offset));
  return bytes;
}

/** Walks a copy of one sector, past torn writes and damage. */
export class SectorScan {
  /** Where the last record found ends. */
  end = FIRST_RECORD_AT;
  nextSeq: number;
  damaged = false;
  /** Once the walk is over: where a record may be written, or undefined if the sector ends in damage. */
  freeAt: number | undefined;
  readonly #bytes: Uint8Array;
  readonly #used: number;
  readonly #ordinal: number;
  readonly #firstSeq: number;

  constructor(bytes: Uint8Array, ordinal: number, firstSeq: number) {
    this.#bytes = bytes;
    this.#used = Math.min(usedLength(bytes), SECTOR_BYTES - MIN_RECORD_BYTES + 1);
    this.#ordinal = ordinal;
    this.#firstSeq = this.nextSeq = firstSeq;
  }

  /** The offset of the next record. It may yet fail its checksum, which `decode` looks at. */
  next(): number | undefined {
    let searching = false;
    let at = this.end;
    while (at < this.#used) {
      if (this.#isRecord(at, searching)) {
        if (searching || this.seqAt(at) !== this.nextSeq) this.damaged = true;
        this.nextSeq = this.#seqAfter(at);
        this.end = at + this.#sizeAt(at);
        return at;
      }
      searching ||= !this.#looksTorn(at);
      at += searching ? 1 : MAX_RECORD_BYTES;
    }
    if (searching) this.damaged = true;
    else this.freeAt = Math.min(at, SECTOR_BYTES);
    return undefined;
  }

  seqAt(at: number): number {
    return this.#firstSeq + (((this.#bytes[at + FLAGS_AT] >> 6) << 8) | this.#bytes[at + INDEX_AT]);
  }

  isCommitted(at: number): boolean {
    return isMarked(this.#bytes[at + FLAGS_AT], COMMITTED);
  }

  decode(at: number): LedgerRecord | undefined {
    if (!this.#isIntact(at)) {
      this.damaged = true;
      return undefined;
    }
    const bytes = this.#bytes;
    const flags = bytes[at + FLAGS_AT];
    const end = at + this.#sizeAt(at) - CRC_BYTES;
    return {
      seq: this.seqAt(at),
      type: bytes[at + TYPE_AT],
      payload: bytes.slice(end - bytes[at + LENGTH_AT], end),
      time: flags & TIMED ? getUint(bytes, at + FIXED_BYTES, 4) : undefined,
      money: (flags & MONEY) !== 0,
    };
  }

  #isRecord(at: number, searching: boolean): boolean {
    const skipped = at - this.end;
    const lost = this.seqAt(at) - this.nextSeq;
    if (lost < 0 || lost * MIN_RECORD_BYTES > skipped || !this.#fits(at)) return false;
    // Far into garbage, only a committed record is worth a checksum.
    if (searching && skipped > MAX_RECORD_BYTES && this.#bytes[at + FLAGS_AT] & COMMITTED) return false;
    // The next number in its due place vouches for the length, so seeking needs few checksums.
    const following = at + this.#sizeAt(at);
    if (skipped === 0 && this.#fits(following) && this.seqAt(following) === this.#seqAfter(at)) return true;
    return this.#isIntact(at);
  }

  /** A torn write leaves bits at 1: its length can only seem greater, and nothing was written close behind. */
  #looksTorn(at: number): boolean {
    if (this.isCommitted(at)) return false;
    return usedLength(this.#bytes.slice(at + this.#sizeAt(at), at + MAX_RECORD_BYTES)) === 0;
  }

  #fits(at: number): boolean {
    const bytes = this.#bytes;
    const plausible = bytes[at + LENGTH_AT] <= MAX_PAYLOAD_BYTES && bytes[at + TYPE_AT] !== 0xff;
    return plausible && at + this.#sizeAt(at) <= SECTOR_BYTES;
  }

  #isIntact(at: number): boolean {
    const end = at + this.#sizeAt(at) - CRC_BYTES;
    return getUint(this.#bytes, end, CRC_BYTES) === checksum(this.#bytes, at, end, this.#ordinal, at);
  }

  #sizeAt(at: number): number {
    return (
      MIN_RECORD_BYTES + (this.#bytes[at + FLAGS_AT] & TIMED ? TIME_BYTES : 0) + this.#bytes[at + LENGTH_AT]
    );
  }

  #seqAfter(at: number): number {
    return this.seqAt(at) + (this.#bytes[at + TYPE_AT] === ACKNOWLEDGEMENT ? 0 : 1);
  }
}
