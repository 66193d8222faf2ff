import { joinBytes } from "../../src/bytes.js";
import { segmentCost } from "../esp32/ram-budget.js";
import type { Lwip } from "./lwip.js";

/** One connection's output, as lwIP's `tcp_write` and `tcp_output` keep it. */
export class SendQueue {
  readonly #lwip: Lwip;
  readonly #unsent: Uint8Array[] = [];
  /** The lengths of the segments that have been sent. */
  readonly #inFlight: number[] = [];
  #bytes = 0;
  #acknowledged = 0;

  constructor(lwip: Lwip) {
    this.#lwip = lwip;
  }

  get room(): number {
    return this.#lwip.ram.windowBytes - this.#bytes;
  }

  get empty(): boolean {
    return this.#bytes === 0;
  }

  add(bytes: Uint8Array): void {
    const { ram, heap } = this.#lwip;
    const unsent = this.#unsent;
    this.#bytes += bytes.length;
    for (let at = 0; at < bytes.length;) {
      const hasSpace = unsent.length > 0 && unsent[unsent.length - 1].length < ram.segmentBytes;
      if (!hasSpace) heap.take(segmentCost(ram));
      const begun = (hasSpace && unsent.pop()) || new Uint8Array(0);
      const part = bytes.subarray(at, at + ram.segmentBytes - begun.length);
      unsent.push(joinBytes(begun, part));
      at += part.length;
    }
  }

  /** The next segment that Nagle's algorithm lets go. */
  next(closing: boolean): Uint8Array | undefined {
    const [segment] = this.#unsent;
    const held = this.#inFlight.length > 0 && segment?.length < this.#lwip.ram.segmentBytes;
    if (!segment || (held && !closing && this.room > 0)) return undefined;
    this.#inFlight.push(segment.length);
    return this.#unsent.shift();
  }

  acknowledge(count: number): void {
    this.#acknowledged += count;
    while (this.#inFlight[0] <= this.#acknowledged) {
      const length = this.#inFlight.shift() as number;
      this.#acknowledged -= length;
      this.#bytes -= length;
      this.#lwip.heap.give(segmentCost(this.#lwip.ram));
    }
  }

  clear(): void {
    const segments = this.#unsent.splice(0).length + this.#inFlight.splice(0).length;
    this.#lwip.heap.give(segments * segmentCost(this.#lwip.ram));
    this.#bytes = 0;
  }
}
