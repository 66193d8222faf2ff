import type { SerialOptions, SerialPort } from "../board/serial.js";
import { LIMITS } from "./limits.js";

/** As the ESP32's receive FIFO. */
export const FIFO_BYTES = 128;

export interface Port extends Omit<SerialPort, "read"> {
  /** Gives how many bytes it has put there. Those that do not fit wait for the next read. */
  read(into: Uint8Array): number | undefined;
}

/** For a serial class whose `read` takes no buffer, and gives all that has come. */
class CopyingPort implements Port {
  readonly #port: SerialPort;
  #rest: Uint8Array | undefined;

  constructor(port: SerialPort) {
    this.#port = port;
  }

  read(into: Uint8Array): number {
    const bytes = this.#rest ?? new Uint8Array((this.#port.read() ?? 0) as ArrayBuffer);
    const count = Math.min(bytes.length, into.length);
    into.set(bytes.subarray(0, count));
    this.#rest = count < bytes.length ? bytes.subarray(count).slice(-FIFO_BYTES) : undefined;
    return count;
  }

  write(buffer: ArrayBuffer): void {
    this.#port.write(buffer);
  }

  close(): void {
    this.#port.close();
  }
}

export function openPort({ io, readsInto, ...options }: SerialOptions, onReadable: () => void): Port {
  const port = new io({ ...options, baud: LIMITS.baud, format: "buffer", onReadable } as never);
  return readsInto ? (port as Port) : new CopyingPort(port);
}
