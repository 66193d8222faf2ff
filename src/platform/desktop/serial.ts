import Serial from "embedded:io/serial";
import Timer from "timer";
import type { SerialPort } from "../../board/serial.js";

interface Options {
  device: string;
  baud: number;
  onReadable(): void;
  onWritable?(): void;
}

/** On Linux the SDK drops what a serial callback throws. From a timer it aborts, as on the ESP32. */
function abortingOnThrow(callback: () => void): () => void {
  return () => {
    try {
      callback();
    } catch (error) {
      Timer.set(() => {
        throw error;
      });
    }
  };
}

/** A serial device that may be absent, go and come back, as a reader at the end of a cable may. */
export class DesktopSerial implements SerialPort {
  readonly #options: object;
  #port: Serial | undefined;

  constructor({ device, baud, onReadable, onWritable }: Options) {
    this.#options = {
      device,
      baud,
      onReadable: abortingOnThrow(onReadable),
      onWritable: onWritable && abortingOnThrow(onWritable),
      // The SDK closes the port after this, and any use of a closed one crashes the process.
      onError: () => (this.#port = undefined),
    };
  }

  read(): ArrayBuffer | undefined {
    return this.#port?.read() as ArrayBuffer | undefined;
  }

  /** Opens the device if need be, and throws if it is not there. */
  write(buffer: ArrayBuffer): void {
    // The SDK's typings know only the options of a microcontroller's UART.
    this.#port ??= new Serial(this.#options as never);
    this.#port.write(buffer);
  }

  close(): void {
    this.#port?.close();
    this.#port = undefined;
  }
}
