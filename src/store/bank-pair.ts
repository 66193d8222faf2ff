import { sameBytes } from "../bytes.js";
import {
  appendCrc,
  endsWithCrc,
  getUint,
  hasStamp,
  putStamp,
  setUint,
  type Stamp,
  STAMP_BYTES,
} from "./encoding.js";
import { type Medium, SECTOR_BYTES } from "./medium.js";

/** The room that each copy of a header is given. */
export const BANK_HEADER_SPACE = 32;

const SECTORS_AT = 6;
const GENERATION_AT = 8;
const SUMMARY_AT = 12;
const CRC_AT = 20;
const HEADER_BYTES = 23;

/** Two numbers that a store keeps in the header of a bank. */
export type Summary = readonly [number, number];

export function bankBytesOf(medium: Medium): number {
  return Math.floor(medium.sectors / 2) * SECTOR_BYTES;
}

/**
 * A partition in two halves, of which one is in force while the other is rebuilt. Each has two copies
 * of its header in different sectors. The old headers are destroyed at a switch, so no damage undoes it.
 */
export class BankPair {
  readonly #medium: Medium;
  readonly #stamp: Stamp;
  readonly #secondCopyAt: number;
  #active: { start: number; header: Uint8Array } | undefined;
  #spareStart = 0;
  #stamped = false;
  #unsettled = false;

  constructor(medium: Medium, stamp: Stamp, secondCopyAt: number) {
    this.#medium = medium;
    this.#stamp = stamp;
    this.#secondCopyAt = secondCopyAt;
    const bankBytes = bankBytesOf(medium);
    const stampedAt: number[] = [];
    const inForce: number[] = [];
    for (const start of [bankBytes, 0]) {
      for (const at of this.#copies(start)) {
        const header = medium.read(at, HEADER_BYTES);
        if (!hasStamp(header, stamp)) continue;
        stampedAt.push(at);
        if (!endsWithCrc(header, 0, CRC_AT) || getUint(header, SECTORS_AT, 2) !== medium.sectors) continue;
        inForce.push(start);
        if (getUint(header, GENERATION_AT, 4) > this.#generation) this.#active = { start, header };
      }
    }
    this.#stamped = stampedAt.length > 0;
    if (this.#active) {
      const { start, header } = this.#active;
      this.#spareStart = bankBytes - start;
      this.#unsettled = inForce.includes(this.#spareStart);
      for (const at of this.#copies(start)) {
        const copy = medium.read(at, HEADER_BYTES);
        if (sameBytes(copy, header)) continue;
        if (header.every((byte, i) => (copy[i] & byte) === byte)) this.#unsettled = true;
        else medium.noteDamage(at);
      }
    } else if (this.#stamped) {
      // Rebuild in the other bank, so that this stamp survives: without any, a power cut would make the
      // partition look new.
      this.#spareStart = stampedAt[0] < bankBytes ? bankBytes : 0;
      medium.noteDamage(stampedAt[0]);
    }
  }

  /** Where the bank in force begins, if there is one. */
  get activeStart(): number | undefined {
    return this.#active?.start;
  }

  get spareStart(): number {
    return this.#spareStart;
  }

  get summary(): Summary {
    const header = this.#active?.header;
    return header ? [getUint(header, SUMMARY_AT, 4), getUint(header, SUMMARY_AT + 4, 4)] : [0, 0];
  }

  /** The partition has been in use, but no header is left. */
  get lost(): boolean {
    return this.#stamped && !this.#active;
  }

  /** The last switch of banks was interrupted, and `settle` must finish it. */
  get unsettled(): boolean {
    return this.#unsettled;
  }

  /**
   * Puts the spare bank in force, even if the flash throws: `settle` then has to finish it.
   * The sectors of its headers must have been erased.
   */
  switchBanks(summary: Summary): void {
    const header = new Uint8Array(HEADER_BYTES);
    putStamp(header, this.#stamp);
    setUint(header, SECTORS_AT, 2, this.#medium.sectors);
    setUint(header, GENERATION_AT, 4, this.#generation + 1);
    summary.forEach((value, i) => setUint(header, SUMMARY_AT + 4 * i, 4, value));
    appendCrc(header, 0, CRC_AT);
    this.#active = { start: this.#spareStart, header };
    this.#spareStart = bankBytesOf(this.#medium) - this.#spareStart;
    this.#unsettled = true;
    this.settle();
  }

  settle(): void {
    if (!this.#unsettled || !this.#active) return;
    const { start, header } = this.#active;
    for (const at of this.#copies(start)) {
      // The stamp goes last, so a stamp over a bad checksum never comes of a torn write.
      this.#medium.writeChecked(at + STAMP_BYTES, header.subarray(STAMP_BYTES));
      this.#medium.writeChecked(at, header.subarray(0, STAMP_BYTES));
    }
    const retired = new Uint8Array(HEADER_BYTES);
    putStamp(retired, this.#stamp);
    for (const at of this.#copies(this.#spareStart)) this.#medium.write(at, retired);
    this.#unsettled = false;
  }

  get #generation(): number {
    return this.#active ? getUint(this.#active.header, GENERATION_AT, 4) : 0;
  }

  #copies(start: number): number[] {
    return [start, start + this.#secondCopyAt];
  }
}
