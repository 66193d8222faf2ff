/** A real serial port. `serialport` is loaded only when one is wanted, as it is native code. */

import { existsSync } from "node:fs";
import type { SerialPort } from "serialport";
import { messageOf } from "../../src/check.js";
import { LIMITS } from "../../src/reader/limits.js";

/** USB adapters hold bytes back for up to 16 ms, and a desktop adds delays of its own. */
export const DESKTOP_LATENCY_MS = 40;
const REOPEN_EVERY_MS = 1000;

function whyNotOpened(path: string, error: unknown): string {
  const message = messageOf(error).replace(/^Error:? /, "");
  if (process.platform !== "win32" && !existsSync(path))
    return 'there is no such device; "wicket ports" lists them';
  if (/permission denied/i.test(message)) return "permission denied; on Linux, join the group dialout";
  if (/lock|busy|access denied/i.test(message)) return "another program has it open; close that first";
  if (/inappropriate ioctl|directory/i.test(message))
    return 'it is no serial port; "wicket ports" lists them';
  return message;
}

/** It reopens itself after an adapter has been unplugged. Until then, what is sent goes nowhere. */
export class Port {
  onData: ((bytes: Uint8Array) => void) | undefined;
  /** The operating system takes all that the driver can send. */
  readonly backlog = 0;
  readonly #port: SerialPort;
  readonly #reopenTimer: NodeJS.Timeout;

  private constructor(port: SerialPort) {
    this.#port = port;
    port.on("data", (bytes: Buffer) => this.onData?.(bytes));
    // The driver notices a dead port by its silence.
    port.on("error", () => port.isOpen && port.close(() => undefined));
    this.#reopenTimer = setInterval(() => {
      if (!port.isOpen && !port.opening) port.open(() => undefined);
    }, REOPEN_EVERY_MS).unref();
  }

  static async open(path: string): Promise<Port> {
    const { SerialPort } = await import("serialport");
    try {
      const port = new SerialPort({ path, baudRate: LIMITS.baud, autoOpen: false });
      await new Promise<void>((resolve, reject) => port.open((error) => (error ? reject(error) : resolve())));
      return new Port(port);
    } catch (error) {
      throw new Error(`cannot open ${path}: ${whyNotOpened(path, error)}`, { cause: error });
    }
  }

  send(bytes: Uint8Array): void {
    if (this.#port.isOpen) this.#port.write(bytes);
  }

  close(): void {
    clearInterval(this.#reopenTimer);
    this.onData = undefined;
    if (this.#port.isOpen) this.#port.close(() => undefined);
  }
}
