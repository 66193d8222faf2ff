/** The SDK's serial class on the ESP32: hardware FIFOs and nothing more. */

import type { SerialOptions, SerialPort } from "../../src/board/serial.js";
import type { Timeline } from "../timeline.js";
import { BYTE_US } from "../wire.js";
import type { Processor } from "./processor.js";

const FIFO_BYTES = 128;
const READABLE_AT_BYTES = 96;
const READABLE_AFTER_US = 4 * BYTE_US;

/** Where transmitted bytes go. */
export interface Line {
  send(bytes: Uint8Array): unknown;
  readonly backlog: number;
}

interface OpenOptions {
  baud: number;
  onReadable?: (count: number) => void;
}

export class Uart {
  /** To hand to the driver. */
  readonly options: SerialOptions;
  readonly #timeline: Timeline;
  readonly #processor: Processor;
  readonly #line: Line;
  readonly #fifo: number[] = [];
  #open: OpenOptions | undefined;
  #lastByteUs = 0;
  #watching = false;
  /** Off from the interrupt until the next read. */
  #interruptEnabled = true;

  constructor(timeline: Timeline, processor: Processor, line: Line) {
    this.#timeline = timeline;
    this.#processor = processor;
    this.#line = line;
    const open = (options: OpenOptions): SerialPort => this.#openPort(options);
    this.options = {
      io: function (options: OpenOptions) {
        return open(options);
      } as unknown as SerialOptions["io"],
      readsInto: true,
    };
  }

  receive(byte: number): void {
    if (!this.#open || this.#fifo.length >= FIFO_BYTES) return;
    this.#fifo.push(byte);
    this.#lastByteUs = this.#timeline.nowUs;
    if (this.#fifo.length >= READABLE_AT_BYTES) this.#interrupt();
    if (!this.#watching) this.#watch();
  }

  readonly #watch = (): void => {
    const idleAtUs = this.#lastByteUs + READABLE_AFTER_US;
    this.#watching = this.#timeline.nowUs < idleAtUs;
    if (this.#watching) this.#timeline.at(idleAtUs, this.#watch);
    else this.#interrupt();
  };

  #interrupt(): void {
    if (!this.#interruptEnabled || this.#fifo.length === 0) return;
    this.#interruptEnabled = false;
    this.#processor.post(() => {
      if (this.#fifo.length > 0) this.#open?.onReadable?.(this.#fifo.length);
    });
  }

  #openPort(options: OpenOptions): SerialPort {
    if (this.#open) throw new Error("port in use");
    if (options.baud !== 9600) throw new RangeError("the reader speaks 9600 baud only");
    this.#open = options;
    return {
      read: (into) => {
        if (this.#fifo.length === 0) return undefined;
        this.#interruptEnabled = true;
        const bytes = this.#fifo.splice(0, into?.length ?? FIFO_BYTES);
        into?.set(bytes);
        return into ? bytes.length : new Uint8Array(bytes).buffer;
      },
      write: (buffer) => {
        if (this.#line.backlog + buffer.byteLength > FIFO_BYTES) throw new Error("output full");
        if (this.#processor.powered) this.#line.send(new Uint8Array(buffer));
      },
      close: () => {
        this.#open = undefined;
        this.#fifo.length = 0;
      },
    };
  }
}
