/**
 * The headers of the ledger's sectors. Sectors are used in turn, and the nth to be used, counting
 * from 0, has ordinal n. A sector is stamped once it is erased, and opened by its first record.
 */

import type { Steps } from "../steps.js";
import {
  appendCrc,
  blankBytes,
  COMMITTED,
  endsWithCrc,
  getUint,
  hasStamp,
  isMarked,
  magicOf,
  putStamp,
  setUint,
  type Stamp,
  STAMP_BYTES,
  usedLength,
} from "./encoding.js";
import { FIRST_RECORD_AT, FLAGS_AT, SectorScan } from "./ledger-sector.js";
import { type Medium, SECTOR_BYTES } from "./medium.js";

export const LEDGER_LETTERS = "WkLg";
const STAMP: Stamp = { magic: magicOf(LEDGER_LETTERS), label: "ledger" };

const HANDED_ON_AT = 6;
const ORDINAL_AT = 8;
const COMPLEMENT_AT = 12;
export const OPENING_AT = 16;
const ACKNOWLEDGED_AT = 20;
const LAST_MONEY_AT = 24;
const CRC_AT = 28;
const STAMPS_PER_STEP = 16;

/** The state of the ledger when a sector took its first record. */
export interface Opening {
  ordinal: number;
  firstSeq: number;
  acknowledgedSeq: number;
  lastMoneySeq: number;
}

export class LedgerRing {
  // The part that is in use. The ledger moves these, and its readers follow them.
  oldest: Opening | undefined;
  /** The ordinal of the sector being filled, or -1. */
  head = -1;
  nextSeq = 1;
  readonly #medium: Medium;

  constructor(medium: Medium) {
    this.#medium = medium;
  }

  offsetOf(ordinal: number): number {
    return (ordinal % this.#medium.sectors) * SECTOR_BYTES;
  }

  noteDamage(ordinal: number): void {
    this.#medium.noteDamage(this.offsetOf(ordinal));
  }

  /** The highest stamped ordinal, or -1. Reads every stamp but takes no checksum, and notes the missing. */
  *survey(): Steps<number> {
    const { sectors } = this.#medium;
    const stamped = new Uint8Array(sectors);
    let newest = -1;
    for (let sector = 0; sector < sectors; sector++) {
      if (sector % STAMPS_PER_STEP === 0) yield;
      const ordinal = this.#ordinalIn(this.#medium.read(sector * SECTOR_BYTES, OPENING_AT));
      if (ordinal % sectors !== sector) continue;
      stamped[sector] = 1;
      if (ordinal > newest) newest = ordinal;
    }
    for (let sector = stamped.indexOf(0); sector >= 0; sector = stamped.indexOf(0, sector + 1)) {
      // The one after the newest may be part way through its erase.
      const due = sector < newest && sector !== (newest + 1) % sectors;
      if (due) this.#medium.noteDamage(sector * SECTOR_BYTES);
    }
    return newest;
  }

  opening(ordinal: number): Opening | undefined {
    if (ordinal < 0) return undefined;
    const header = this.#medium.read(this.offsetOf(ordinal), FIRST_RECORD_AT);
    if (this.#ordinalIn(header) !== ordinal || !endsWithCrc(header, ORDINAL_AT, CRC_AT)) return undefined;
    return {
      ordinal,
      firstSeq: getUint(header, OPENING_AT, 4),
      acknowledgedSeq: getUint(header, ACKNOWLEDGED_AT, 4),
      lastMoneySeq: getUint(header, LAST_MONEY_AT, 4),
    };
  }

  /** The first readable opening from `low` to `high`, all of which should have one. */
  firstOpening(low: number, high: number): Opening | undefined {
    for (let ordinal = low; ordinal <= high; ordinal++) {
      const opening = this.opening(ordinal);
      if (opening) return opening;
      this.noteDamage(ordinal);
    }
    return undefined;
  }

  /** Bisects for the last opening that passes a test which the early ones pass and the late ones fail. */
  lastOpening(low: number, high: number, passes: (opening: Opening) => boolean): Opening | undefined {
    let last: Opening | undefined;
    while (low <= high) {
      const middle = Math.floor((low + high) / 2);
      const opening = this.firstOpening(middle, high);
      if (opening && passes(opening)) {
        last = opening;
        low = opening.ordinal + 1;
      } else high = middle - 1;
    }
    return last;
  }

  openingFor(seq: number): Opening | undefined {
    return this.oldest && this.lastOpening(this.oldest.ordinal, this.head, ({ firstSeq }) => firstSeq <= seq);
  }

  oldestBesidesSpare(): Opening | undefined {
    return this.firstOpening(Math.max(0, this.head + 2 - this.#medium.sectors), this.head);
  }

  /** The number that comes after a sector. A record in it that bears this one was refused by `append`. */
  endSeqOf(ordinal: number): number | undefined {
    return ordinal === this.head ? this.nextSeq : this.opening(ordinal + 1)?.firstSeq;
  }

  scan({ ordinal, firstSeq }: Opening): SectorScan {
    return new SectorScan(this.#medium, this.offsetOf(ordinal), ordinal, firstSeq);
  }

  /** Whether a stamped sector holds nothing else. */
  isUntouched(ordinal: number): boolean {
    return (
      usedLength(this.#medium.read(this.offsetOf(ordinal) + OPENING_AT, SECTOR_BYTES - OPENING_AT)) === 0
    );
  }

  hasCommittedRecord(ordinal: number): boolean {
    return isMarked(this.#medium.read(this.offsetOf(ordinal) + FIRST_RECORD_AT + FLAGS_AT, 1)[0], COMMITTED);
  }

  /** Records that the next sector has been opened, which stays known if that one is destroyed. */
  handOn(ordinal: number): void {
    this.#medium.clearBits(this.offsetOf(ordinal) + HANDED_ON_AT, 0xff);
  }

  wasHandedOn(ordinal: number): boolean {
    const marked = this.#medium.read(this.offsetOf(ordinal) + HANDED_ON_AT, 1)[0] === 0;
    // The mark has no checksum: it is wrong if the next sector still holds the previous lap.
    return marked && !this.opening(ordinal + 1 - this.#medium.sectors);
  }

  /** Destroys the stamp where `ordinal` is to go, so that what a torn erase leaves is never read. */
  retire(ordinal: number): void {
    this.#medium.write(this.offsetOf(ordinal), new Uint8Array(STAMP_BYTES));
  }

  /** The stamp is the proof that the erase ran to its end. */
  stamp(ordinal: number): void {
    this.#medium.write(this.offsetOf(ordinal), this.#header(ordinal).subarray(0, OPENING_AT));
  }

  /** The bytes from OPENING_AT up to the first record. */
  encodeOpening({ ordinal, firstSeq, acknowledgedSeq, lastMoneySeq }: Opening): Uint8Array {
    const header = this.#header(ordinal);
    setUint(header, OPENING_AT, 4, firstSeq);
    setUint(header, ACKNOWLEDGED_AT, 4, acknowledgedSeq);
    setUint(header, LAST_MONEY_AT, 4, lastMoneySeq);
    appendCrc(header, ORDINAL_AT, CRC_AT);
    return header.subarray(OPENING_AT);
  }

  #header(ordinal: number): Uint8Array {
    const header = blankBytes(FIRST_RECORD_AT);
    putStamp(header, STAMP);
    setUint(header, ORDINAL_AT, 4, ordinal);
    setUint(header, COMPLEMENT_AT, 4, ~ordinal);
    return header;
  }

  #ordinalIn(header: Uint8Array): number {
    if (!hasStamp(header, STAMP)) return -1;
    const ordinal = getUint(header, ORDINAL_AT, 4);
    return (ordinal ^ getUint(header, COMPLEMENT_AT, 4)) === -1 ? ordinal : -1;
  }
}
