import { RESERVE_BYTES, type RamShares, bytesLeftBy, standingLines } from "./ram-budget.js";

/** The heap outside XS, for one boot. XS aborts when it runs out, so the model fails as soon as the reserve is touched. */
export class NativeHeap {
  freeBytes: number;
  lowestFreeBytes: number;
  readonly #crash: (why: string) => void;

  constructor(ram: RamShares, crash: (why: string) => void) {
    this.#crash = crash;
    this.freeBytes = this.lowestFreeBytes = bytesLeftBy(standingLines(ram));
    this.take(0);
  }

  take(bytes: number): void {
    this.freeBytes -= bytes;
    this.lowestFreeBytes = Math.min(this.lowestFreeBytes, this.freeBytes);
    if (this.freeBytes < RESERVE_BYTES)
      this.#crash(`over the RAM budget: ${this.freeBytes} bytes are free, and ${RESERVE_BYTES} must be`);
  }

  give(bytes: number): void {
    this.freeBytes += bytes;
  }
}
