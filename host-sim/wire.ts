import type { Random } from "./random.js";
import type { Scheduled, Timeline } from "./timeline.js";

/** A start bit, eight data bits and a stop bit at 9600 baud. */
export const BYTE_US = 1042;

/** Stands in the queue for a byte that noise swallowed: the sender still spent the time on it. */
const DROPPED = -1;

/** One direction of the UART. */
export class Wire {
  /** The probability that a byte is dropped, changed or doubled. */
  noise = 0;
  /** While false, bytes take their time and vanish. */
  connected = true;
  /** How many bytes noise has hit. */
  faults = 0;
  /** Sees what the sender meant, before noise. */
  onSend?: (bytes: ArrayLike<number>) => void;

  readonly #timeline: Timeline;
  readonly #random: Random;
  readonly #deliver: (byte: number) => void;
  readonly #queue: number[] = [];
  #freeAtUs = 0;
  #stopBit: Scheduled | undefined;

  constructor(timeline: Timeline, random: Random, deliver: (byte: number) => void) {
    this.#timeline = timeline;
    this.#random = random;
    this.#deliver = deliver;
  }

  /** How many bytes have yet to reach the far end. */
  get backlog(): number {
    return this.#queue.length;
  }

  /** Queues bytes behind whatever is still going out, and returns the time at which the last will have gone. */
  send(bytes: ArrayLike<number>): number {
    this.onSend?.(bytes);
    const queue = this.#queue;
    const waiting = queue.length;
    for (let index = 0; index < bytes.length; index++) {
      const byte = bytes[index] & 0xff;
      if (this.noise > 0 && this.#random.chance(this.noise)) this.#queueDamaged(byte);
      else queue.push(byte);
    }
    if (waiting === 0) {
      this.#freeAtUs = this.#timeline.nowUs;
      if (queue.length > 0) this.#stopBit = this.#timeline.after(BYTE_US, this.#arrive);
    }
    this.#freeAtUs += (queue.length - waiting) * BYTE_US;
    return this.#freeAtUs;
  }

  /** The sender lost power: nothing more arrives, not even the byte under way. */
  clear(): void {
    this.#stopBit?.cancel();
    this.#queue.length = 0;
  }

  #queueDamaged(byte: number): void {
    const random = this.#random;
    this.faults++;
    const fault = random.below(3);
    if (fault === 0) this.#queue.push(DROPPED);
    else if (fault === 1) this.#queue.push(byte, byte);
    else this.#queue.push(byte ^ (random.chance(0.5) ? 1 << random.below(8) : 1 + random.below(255)));
  }

  readonly #arrive = (): void => {
    const byte = this.#queue.shift() as number;
    // Scheduled before delivery, because the receiver may send, clear or run the timeline itself.
    if (this.#queue.length > 0) this.#stopBit = this.#timeline.after(BYTE_US, this.#arrive);
    if (byte !== DROPPED && this.connected) this.#deliver(byte);
  };
}
