/** The driver on a desktop's serial port. */

import type { SerialOptions } from "../../src/board/serial.js";
import type { ReaderModel } from "../../src/reader/models.js";
import { Reader } from "../../src/reader/reader.js";
import type { Timers } from "../../src/ticks.js";
import { DESKTOP_LATENCY_MS, Port } from "./port.js";

export const nodeTimers: Timers = {
  ticks: () => Math.floor(performance.now()) | 0,
  create(onDue) {
    let timeout: NodeJS.Timeout | undefined;
    let immediate: NodeJS.Immediate | undefined;
    const stop = (): void => {
      clearTimeout(timeout);
      clearImmediate(immediate);
    };
    const start = (delayMs: number): void => {
      stop();
      // setImmediate lets bytes that have come meanwhile be delivered first.
      timeout = setTimeout(() => (immediate = setImmediate(onDue)), delayMs);
    };
    return { start, stop, close: stop };
  },
};

/** Gives an open port the shape of an ECMA-419 serial class. */
export function serialOn(port: Pick<Port, "onData" | "send" | "close">): SerialOptions {
  class Serial {
    #received: Uint8Array[] = [];

    constructor({ onReadable }: { onReadable?: (count: number) => void }) {
      port.onData = (bytes) => {
        this.#received.push(bytes);
        onReadable?.(bytes.length);
      };
    }

    read(): ArrayBuffer | undefined {
      return this.#received.length > 0
        ? new Uint8Array(Buffer.concat(this.#received.splice(0))).buffer
        : undefined;
    }

    write(buffer: ArrayBuffer): void {
      port.send(new Uint8Array(buffer.slice(0)));
    }

    close(): void {
      port.close();
    }
  }
  return { io: Serial };
}

/** Opens a reader on a device such as /dev/ttyUSB0 or COM3. Close it when done. */
export async function openReader(path: string, options: { model?: ReaderModel } = {}): Promise<Reader> {
  const port = await Port.open(path);
  try {
    return new Reader({
      serial: serialOn(port),
      timers: nodeTimers,
      latencyMs: DESKTOP_LATENCY_MS,
      ...options,
    });
  } catch (error) {
    port.close();
    throw error;
  }
}
