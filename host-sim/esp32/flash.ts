import type { FlashPartition } from "../../src/board/board.js";
import type { Random } from "../random.js";

export const SECTOR_BYTES = 4096;
const PAGE_BYTES = 256;

export interface FlashTimes {
  readCallUs: number;
  readByteUs: number;
  pageWriteUs: number;
  eraseUs: number;
}

/** Write and erase times are those of the usual SPI NOR parts. Read times are assumed. */
export const FLASH_TIMES: Readonly<Record<"typical" | "worst", FlashTimes>> = {
  typical: { readCallUs: 50, readByteUs: 0.2, pageWriteUs: 700, eraseUs: 45_000 },
  worst: { readCallUs: 50, readByteUs: 0.2, pageWriteUs: 3_000, eraseUs: 400_000 },
};

export type FlashAction = "read" | "write" | "erase";

/** Unwinds firmware whose power has gone. */
export class PowerCut extends Error {
  override name = "PowerCut";
}

/** What a partition needs from the chip that it lies on. */
export interface FlashChip {
  readonly times: FlashTimes;
  readonly random: Random;
  /** False once the power has gone: firmware that catches the cut can then do no more. */
  readonly powered: boolean;
  /** Lets the time of one read, page write or sector erase pass, or less if the power goes. */
  stall(action: FlashAction, durationUs: number): void;
  /** Told of each range that has changed. */
  changed?(byteOffset: number, byteLength: number): void;
}

/** One partition of NOR flash over `memory`, which outlives it. */
export class NorPartition implements FlashPartition {
  readonly #memory: Uint8Array;
  readonly #chip: FlashChip;

  constructor(memory: Uint8Array, chip: FlashChip) {
    this.#memory = memory;
    this.#chip = chip;
  }

  status(): { size: number; blockLength: number; blocks: number } {
    const size = this.#memory.length;
    return { size, blockLength: SECTOR_BYTES, blocks: size / SECTOR_BYTES };
  }

  read(byteLength: number, byteOffset: number): ArrayBuffer {
    this.#check("read", byteOffset, byteLength);
    const { readCallUs, readByteUs } = this.#chip.times;
    this.#chip.stall("read", readCallUs + Math.ceil(byteLength * readByteUs));
    this.#needPower();
    return new Uint8Array(this.#memory.subarray(byteOffset, byteOffset + byteLength)).buffer;
  }

  write(buffer: ArrayBuffer | Uint8Array, byteOffset: number): void {
    const bytes = buffer instanceof Uint8Array ? buffer : new Uint8Array(buffer);
    this.#check("write", byteOffset, bytes.length);
    for (let done = 0; done < bytes.length;) {
      const at = byteOffset + done;
      const page = bytes.subarray(done, done + PAGE_BYTES - (at % PAGE_BYTES));
      this.#chip.stall("write", this.#chip.times.pageWriteUs);
      const reached = this.#chip.powered ? undefined : this.#tornBits(page.length);
      for (let i = 0; i < page.length; i++) this.#memory[at + i] &= reached ? page[i] | ~reached[i] : page[i];
      this.#chip.changed?.(at, page.length);
      this.#needPower();
      done += page.length;
    }
  }

  eraseBlock(first: number, end = first + 1): void {
    this.#check("erase", first * SECTOR_BYTES, (end - first) * SECTOR_BYTES);
    for (let block = first; block < end; block++) {
      const sector = this.#memory.subarray(block * SECTOR_BYTES, (block + 1) * SECTOR_BYTES);
      this.#chip.stall("erase", this.#chip.times.eraseUs);
      if (this.#chip.powered) sector.fill(0xff);
      else this.#tearErase(sector);
      this.#chip.changed?.(block * SECTOR_BYTES, SECTOR_BYTES);
      this.#needPower();
    }
  }

  /** An erase first programs every cell to 0 and then lifts them all: the cut may fall in either phase. */
  #tearErase(sector: Uint8Array): void {
    const reached = this.#tornBits(sector.length);
    const phase = this.#chip.random.pick(["programming", "lifting", "lifting-at-once"] as const);
    for (let i = 0; i < sector.length; i++) {
      if (phase === "programming") sector[i] &= ~reached[i];
      else sector[i] = phase === "lifting" ? reached[i] : sector[i] | reached[i];
    }
  }

  /** Which bits an interrupted write or erase got to: none, all, a leading run, a scatter, or all but one. */
  #tornBits(length: number): Uint8Array {
    const { random } = this.#chip;
    const shape = random.pick(["none", "all", "run", "run", "scatter", "scatter", "all-but-one"] as const);
    if (shape === "scatter") return random.bytes(length);
    const reached = new Uint8Array(length);
    const edge = random.below(length);
    if (shape === "run") reached.fill(0xff, 0, edge)[edge] = random.below(256);
    else if (shape !== "none") reached.fill(0xff);
    if (shape === "all-but-one") reached[edge] ^= 1 << random.below(8);
    return reached;
  }

  #check(action: FlashAction, byteOffset: number, byteLength: number): void {
    this.#needPower();
    const whole = Number.isInteger(byteOffset) && Number.isInteger(byteLength);
    if (!whole || byteOffset < 0 || byteLength < 0 || byteOffset + byteLength > this.#memory.length) {
      throw new Error(`${action} failed: ${byteLength} bytes at ${byteOffset} are outside the partition`);
    }
  }

  #needPower(): void {
    if (!this.#chip.powered) throw new PowerCut("the power is off");
  }
}
