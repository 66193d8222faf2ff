import { joinBytes } from "../../bytes.js";
import { decodeUtf8, encodeUtf8 } from "../../utf8.js";
import { DesktopSerial } from "./serial.js";

export const MAX_LINE_BYTES = 8192;
/** What waits for a listener beyond this is lost, a whole line at a time. */
const MAX_UNSENT_BYTES = 32_768;
/** The most that the SDK takes in one write. */
const WRITE_BYTES = 1024;
const BAUD = 115_200;
const LINE_FEED = 0x0a;

/** Lines of text on a serial device, with a bound on memory in each direction. */
export class LinePort {
  readonly #port: DesktopSerial;
  readonly #onLine: (line: string | undefined) => void;
  readonly #unsent: ArrayBuffer[] = [];
  #unsentBytes = 0;
  /** Undefined once the line has grown too long. */
  #line: Uint8Array | undefined = new Uint8Array(0);

  /** `onLine` is given undefined for a line that was too long. */
  constructor(device: string, onLine: (line: string | undefined) => void) {
    this.#onLine = onLine;
    this.#port = new DesktopSerial({
      device,
      baud: BAUD,
      onReadable: () => this.#receive(),
      onWritable: () => this.#flush(),
    });
  }

  send(line: string): void {
    const bytes = encodeUtf8(`${line}\n`);
    if (this.#unsentBytes < MAX_UNSENT_BYTES) {
      for (let at = 0; at < bytes.length; at += WRITE_BYTES)
        this.#unsent.push(bytes.slice(at, at + WRITE_BYTES).buffer as ArrayBuffer);
      this.#unsentBytes += bytes.length;
    }
    this.#flush();
  }

  #flush(): void {
    while (this.#unsent.length > 0) {
      try {
        this.#port.write(this.#unsent[0]);
      } catch {
        // The device is full or absent: its onWritable or the next line tries again.
        return;
      }
      this.#unsentBytes -= this.#unsent[0].byteLength;
      this.#unsent.shift();
    }
  }

  #receive(): void {
    let rest = new Uint8Array(this.#port.read() ?? new ArrayBuffer(0));
    for (let end; (end = rest.indexOf(LINE_FEED)) >= 0; rest = rest.subarray(end + 1)) {
      this.#append(rest.subarray(0, end));
      const line = this.#line;
      this.#line = new Uint8Array(0);
      this.#onLine(line && decodeUtf8(line));
    }
    this.#append(rest);
  }

  #append(bytes: Uint8Array): void {
    const line = this.#line;
    this.#line = line && line.length + bytes.length <= MAX_LINE_BYTES ? joinBytes(line, bytes) : undefined;
  }
}
