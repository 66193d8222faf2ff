/** One request and its reply, as calls that a job in slices can wait on. */

import { toApiError, tooLarge } from "../errors.js";
import type { HttpConnection, HttpRequest } from "../network/network-board.js";
import type { Slices } from "../slices.js";
import type { Guard } from "./guard.js";

/** What one callback copies to the socket. */
const MOST_WRITE_BYTES = 4096;

export class Exchange {
  readonly guard: Guard;
  readonly #connection: HttpConnection;
  #abandon: (() => void) | undefined;
  #wake: (() => void) | undefined;
  #readable = false;
  #inputBytes = 0;
  #inputEnded = false;
  #output: Uint8Array | undefined;
  #writable = 0;
  #closed = false;

  /** `onRequest` starts the work, and gives a way to abandon it. If it throws, the request is refused. */
  constructor(
    connection: HttpConnection,
    guard: Guard,
    onRequest: (exchange: Exchange, request: HttpRequest) => () => void,
  ) {
    this.#connection = connection;
    this.guard = guard;
    const onInputEnded = (): void => {
      this.#inputEnded = true;
      this.#wake?.();
    };
    guard.onChunksEnded = onInputEnded;
    connection.accept({
      onRequest: (request) => (this.#abandon = onRequest(this, request)),
      onReadable: () => {
        this.#readable = true;
        this.#wake?.();
      },
      onResponse: onInputEnded,
      onWritable: (count) => {
        this.#writable = count;
        this.#flush();
      },
      onError: () => {
        this.#closed = true;
        this.#abandon?.();
      },
    });
  }

  /** The next part of the body, or undefined at its end. */
  *read(mostBytesInAll: number): Slices<Uint8Array | undefined> {
    while (this.#closed || !(this.#readable || this.#inputEnded)) yield* this.#sleep();
    if (!this.#readable) return undefined;
    this.#readable = false;
    const bytes = new Uint8Array(this.#connection.read() ?? new ArrayBuffer(0));
    this.#inputBytes += bytes.length;
    if (this.#inputBytes > mostBytesInAll) throw tooLarge(`this body may have ${mostBytesInAll} bytes`);
    return bytes;
  }

  /** Call once the body has been read. */
  respond(headers: Map<string, string>): void {
    if (!this.#closed) this.#connection.respond({ status: 200, headers });
  }

  /** Ends when the socket has taken all of it. */
  *send(bytes: Uint8Array): Slices {
    this.#output = bytes;
    this.guard.sending = true;
    this.#flush();
    while (this.#output) yield* this.#sleep();
  }

  /** Ends the slice, and the job if its client has gone. */
  *pause(): Slices {
    if (this.#closed) yield* this.#sleep();
    else yield;
  }

  end(error: unknown): void {
    if (this.#closed) return;
    this.#closed = true;
    if (error) this.guard.refuse(toApiError(error));
    else this.#connection.close();
  }

  *#sleep(): Slices {
    yield (wake) => (this.#wake = wake);
    this.#wake = undefined;
  }

  #flush(): void {
    const output = this.#output;
    if (!output || this.#writable === 0 || this.#closed) return;
    const count = Math.min(output.length, this.#writable, MOST_WRITE_BYTES);
    this.#output = count < output.length ? output.subarray(count) : undefined;
    if (count > 0) this.#writable = this.#connection.write(output.subarray(0, count));
    if (this.#output) return;
    this.guard.sending = false;
    this.#wake?.();
  }
}
