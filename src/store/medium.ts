import type { FlashPartition } from "../board/board.js";
import { sameBytes } from "../bytes.js";

export const SECTOR_BYTES = 4096;
export const PAGE_BYTES = 256;

/** A partition as the stores use it, with the tally of its damaged sectors. */
export class Medium {
  readonly sectors: number;
  readonly #partition: FlashPartition;
  /** A bit for each sector, so that meeting the same damage again does not count. */
  readonly #noticed: Uint8Array;
  #damage = 0;

  constructor(partition: FlashPartition, label: string, minSectors: number) {
    const { blockLength, blocks } = partition.status();
    if (blockLength !== SECTOR_BYTES || blocks < minSectors) {
      throw new RangeError(`the ${label} needs at least ${minSectors} sectors of ${SECTOR_BYTES} bytes`);
    }
    this.sectors = blocks;
    this.#partition = partition;
    this.#noticed = new Uint8Array(Math.ceil(blocks / 8));
  }

  get damage(): number {
    return this.#damage;
  }

  read(offset: number, length: number): Uint8Array {
    return length === 0 ? new Uint8Array(0) : new Uint8Array(this.#partition.read(length, offset));
  }

  view(offset: number, length: number): DataView {
    return new DataView(this.#partition.read(length, offset));
  }

  write(offset: number, bytes: Uint8Array): void {
    if (bytes.length > 0) this.#partition.write(bytes, offset);
  }

  /** False if the flash does not hold what was written: it is worn, or was no longer blank. */
  writeChecked(offset: number, bytes: Uint8Array): boolean {
    this.write(offset, bytes);
    if (sameBytes(this.read(offset, bytes.length), bytes)) return true;
    this.noteDamage(offset);
    return false;
  }

  clearBits(offset: number, bits: number): void {
    this.write(offset, Uint8Array.of(~bits));
  }

  /** Erases the sector that begins at `offset`. */
  erase(offset: number): void {
    const sector = offset / SECTOR_BYTES;
    this.#partition.eraseBlock(sector);
    this.#noticed[sector >> 3] &= ~(1 << (sector & 7));
  }

  noteDamage(offset: number): void {
    const sector = Math.floor(offset / SECTOR_BYTES);
    const bit = 1 << (sector & 7);
    if (!(this.#noticed[sector >> 3] & bit)) this.#damage++;
    this.#noticed[sector >> 3] |= bit;
  }
}
