/** The records within one sector of the ledger. docs/internals/flash-format.md gives the format. */

import {
  COMMITTED,
  CRC_BYTES,
  CRC_START,
  crc24,
  crcAfterByte,
  crcAfterUint32,
  getUint,
  isMarked,
  setUint,
  usedLength,
} from "./encoding.js";
import { type Medium, SECTOR_BYTES } from "./medium.js";

/** A record as the ledger sees it. records.ts says what the type and the payload mean. */
export interface LedgerEntry {
  /** 1 to 254. */
  type: number;
  payload: Uint8Array;
  /** Unix seconds, or undefined if there was no clock. */
  time: number | undefined;
  /** A record of money is kept until it has been acknowledged. */
  money: boolean;
}

export interface StoredEntry extends LedgerEntry {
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
export function maxRecordsAfter(offset: number): number {
  return Math.floor((SECTOR_BYTES - offset) / MIN_RECORD_BYTES);
}

export function recordBytes({ payload, time }: LedgerEntry): number {
  return MIN_RECORD_BYTES + (time === undefined ? 0 : TIME_BYTES) + payload.length;
}

/** Covers the place of the record too, so that a copy of it anywhere else is not a record. */
function checksum(bytes: Uint8Array, start: number, end: number, ordinal: number, offset: number): number {
  const crc = crcAfterUint32(
    crcAfterUint32(CRC_START, ordinal),
    offset | (bytes[start + LENGTH_AT] << 16) | (bytes[start + TYPE_AT] << 24),
  );
  return crc24(bytes, start + INDEX_AT, end, crcAfterByte(crc, bytes[start + FLAGS_AT] | COMMITTED));
}

export function encodeEntry(entry: LedgerEntry, ordinal: number, offset: number, index: number): Uint8Array {
  const { type, payload, time, money } = entry;
  const bytes = new Uint8Array(recordBytes(entry));
  bytes[LENGTH_AT] = payload.length;
  bytes[TYPE_AT] = type;
  bytes[FLAGS_AT] = COMMITTED | (money ? MONEY : 0) | (time === undefined ? 0 : TIMED) | ((index >> 8) << 6);
  bytes[INDEX_AT] = index;
  if (time !== undefined) setUint(bytes, FIXED_BYTES, 4, time);
  return sealEntry(bytes, payload, ordinal, offset);
}

/** Ends an encoded entry with its payload and checksum. */
export function sealEntry(
  bytes: Uint8Array,
  payload: Uint8Array,
  ordinal: number,
  offset: number,
): Uint8Array {
  const end = bytes.length - CRC_BYTES;
  bytes.set(payload, end - payload.length);
  setUint(bytes, end, CRC_BYTES, checksum(bytes, 0, end, ordinal, offset));
  return bytes;
}

/** How far past a record's start a scan looks: to the end of the next one's fixed part. */
const REACH_BYTES = MAX_RECORD_BYTES + FIXED_BYTES;
const WINDOW_BYTES = 512;

/** Walks one sector, past torn writes and damage. `at` is an offset in the sector, and `i` one in the window. */
export class SectorScan {
  /** Where the last record found ends. */
  end = FIRST_RECORD_AT;
  /** The number of that record. */
  seq = 0;
  nextSeq: number;
  damaged = false;
  /** Once the walk is over: where a record may be written, or undefined if the sector ends in damage. */
  freeAt: number | undefined;
  readonly ordinal: number;
  readonly #medium: Pick<Medium, "read">;
  readonly #sectorAt: number;
  readonly #used: number;
  readonly #firstSeq: number;
  #window: Uint8Array;
  #windowAt = 0;
  /** The window serves a record that begins up to here. */
  #lastServedAt = SECTOR_BYTES;

  constructor(medium: Pick<Medium, "read">, sectorAt: number, ordinal: number, firstSeq: number) {
    this.#medium = medium;
    this.#sectorAt = sectorAt;
    this.#window = medium.read(sectorAt, SECTOR_BYTES);
    this.#used = Math.min(usedLength(this.#window), SECTOR_BYTES - MIN_RECORD_BYTES + 1);
    this.ordinal = ordinal;
    this.#firstSeq = this.nextSeq = firstSeq;
  }

  /** Gives up its copy of the whole sector, and reads the flash from now on. That must not be erased meanwhile. */
  narrow(): void {
    if (this.#window.length <= WINDOW_BYTES) return;
    this.#window = new Uint8Array(0);
    this.#lastServedAt = -1;
  }

  /** The offset of the next record. It may yet fail its checksum, which `decode` looks at. */
  next(): number | undefined {
    const at = this.end;
    return at < this.#used && this.#passVouched(this.#reach(at)) ? at : this.#search(at);
  }

  /**
   * The fast path: if the next record has the expected index, this one's length is right and needs no
   * checksum. Inlined, as every seek runs it.
   */
  #passVouched(i: number): boolean {
    const bytes = this.#window;
    const { nextSeq } = this;
    const index = nextSeq - this.#firstSeq;
    const type = bytes[i + TYPE_AT];
    const flags = bytes[i + FLAGS_AT];
    if ((((flags >> 6) << 8) | bytes[i + INDEX_AT]) !== index) return false;
    if (bytes[i + LENGTH_AT] > MAX_PAYLOAD_BYTES || type === 0xff) return false;
    const size = MIN_RECORD_BYTES + (flags & TIMED ? TIME_BYTES : 0) + bytes[i + LENGTH_AT];
    const taken = type === ACKNOWLEDGEMENT ? 0 : 1;
    i += size;
    if ((((bytes[i + FLAGS_AT] >> 6) << 8) | bytes[i + INDEX_AT]) !== index + taken || !this.#fits(i))
      return false;
    this.seq = nextSeq;
    this.nextSeq = nextSeq + taken;
    this.end += size;
    return true;
  }

  #search(at: number): number | undefined {
    let searching = false;
    while (at < this.#used) {
      const i = this.#reach(at);
      if (this.#isRecord(i, at - this.end, searching)) {
        this.seq = this.#seqOf(i);
        if (searching || this.seq !== this.nextSeq) this.damaged = true;
        this.nextSeq = this.#seqAfter(i);
        this.end = at + this.#sizeOf(i);
        return at;
      }
      searching ||= !this.#looksTorn(i);
      at += searching ? 1 : MAX_RECORD_BYTES;
    }
    if (searching) this.damaged = true;
    else this.freeAt = Math.min(at, SECTOR_BYTES);
    return undefined;
  }

  seqAt(at: number): number {
    return this.#seqOf(this.#reach(at));
  }

  isCommitted(at: number): boolean {
    return this.#isCommitted(this.#reach(at));
  }

  decode(at: number): StoredEntry | undefined {
    const i = this.#reach(at);
    if (!this.#isIntact(i)) {
      this.damaged = true;
      return undefined;
    }
    const bytes = this.#window;
    const flags = bytes[i + FLAGS_AT];
    const end = i + this.#sizeOf(i) - CRC_BYTES;
    return {
      seq: this.#seqOf(i),
      type: bytes[i + TYPE_AT],
      payload: bytes.slice(end - bytes[i + LENGTH_AT], end),
      time: flags & TIMED ? getUint(bytes, i + FIXED_BYTES, 4) : undefined,
      money: (flags & MONEY) !== 0,
    };
  }

  /** Moves the window if need be, as far as it can in the direction of travel. */
  #reach(at: number): number {
    if (at < this.#windowAt || at > this.#lastServedAt) {
      const from = at < this.#windowAt ? Math.max(0, at + REACH_BYTES - WINDOW_BYTES) : at;
      this.#window = this.#medium.read(this.#sectorAt + from, Math.min(WINDOW_BYTES, SECTOR_BYTES - from));
      this.#windowAt = from;
      this.#lastServedAt = from + WINDOW_BYTES - REACH_BYTES;
    }
    return at - this.#windowAt;
  }

  #isRecord(i: number, skipped: number, searching: boolean): boolean {
    const lost = this.#seqOf(i) - this.nextSeq;
    if (lost < 0 || lost * MIN_RECORD_BYTES > skipped || !this.#fits(i)) return false;
    // Far into garbage, only a committed record is worth a checksum.
    if (searching && skipped > MAX_RECORD_BYTES && this.#window[i + FLAGS_AT] & COMMITTED) return false;
    return this.#isIntact(i);
  }

  /**
   * A torn write leaves bits at 1, so its length can only read too great, and the bytes after it are blank.
   */
  #looksTorn(i: number): boolean {
    if (this.#isCommitted(i)) return false;
    return usedLength(this.#window.slice(i + this.#sizeOf(i), i + MAX_RECORD_BYTES)) === 0;
  }

  #isCommitted(i: number): boolean {
    return isMarked(this.#window[i + FLAGS_AT], COMMITTED);
  }

  #fits(i: number): boolean {
    const bytes = this.#window;
    const plausible = bytes[i + LENGTH_AT] <= MAX_PAYLOAD_BYTES && bytes[i + TYPE_AT] !== 0xff;
    return plausible && this.#windowAt + i + this.#sizeOf(i) <= SECTOR_BYTES;
  }

  #isIntact(i: number): boolean {
    const bytes = this.#window;
    const end = i + this.#sizeOf(i) - CRC_BYTES;
    return getUint(bytes, end, CRC_BYTES) === checksum(bytes, i, end, this.ordinal, this.#windowAt + i);
  }

  #sizeOf(i: number): number {
    const bytes = this.#window;
    return MIN_RECORD_BYTES + (bytes[i + FLAGS_AT] & TIMED ? TIME_BYTES : 0) + bytes[i + LENGTH_AT];
  }

  #seqOf(i: number): number {
    const bytes = this.#window;
    return this.#firstSeq + (((bytes[i + FLAGS_AT] >> 6) << 8) | bytes[i + INDEX_AT]);
  }

  #seqAfter(i: number): number {
    return this.#seqOf(i) + (this.#window[i + TYPE_AT] === ACKNOWLEDGEMENT ? 0 : 1);
  }
}
