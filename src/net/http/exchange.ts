/** One request and its reply, as calls that a job in slices can wait on. */

import type { HttpCallbacks, HttpConnection, HttpRequest } from "../../board/network.js";
import { toApiError, tooLarge } from "../../operations/errors.js";
import { type RunningSlices, type Slices, Wait } from "../../operations/slices.js";
import type { ClientConnection } from "./client-connection.js";

/** What one callback copies to the socket. */
const MAX_WRITE_BYTES = 4096;

interface Answerer {
  /** Starts the work. If it throws, the request is refused. */
  answer(exchange: Exchange, request: HttpRequest): RunningSlices;
}

type OwnedConnection = HttpConnection & { exchange: Exchange };

export class Exchange {
  readonly client: ClientConnection;
  readonly #connection: HttpConnection;
  readonly #answerer: Answerer;
  readonly #wait = new Wait();
  #work: RunningSlices | undefined;
  #readable = false;
  #inputBytes = 0;
  #inputEnded = false;
  #output: Uint8Array | undefined;
  #writable = 0;
  #closed = false;

  /** These lie in ROM and serve every connection: closures would cost each a kilobyte. */
  static readonly #CALLBACKS: HttpCallbacks = Object.freeze({
    onRequest(this: OwnedConnection, request: HttpRequest) {
      this.exchange.#work = this.exchange.#answerer.answer(this.exchange, request);
    },
    onReadable(this: OwnedConnection) {
      this.exchange.#readable = true;
      this.exchange.#wait.wake();
    },
    onResponse(this: OwnedConnection) {
      this.exchange.endInput();
    },
    onWritable(this: OwnedConnection, count: number) {
      this.exchange.#writable = count;
      this.exchange.#flush();
    },
    onError(this: OwnedConnection) {
      this.exchange.#closed = true;
      this.exchange.#work?.abandon();
    },
  });

  constructor(connection: HttpConnection, client: ClientConnection, answerer: Answerer) {
    this.#connection = connection;
    this.#answerer = answerer;
    this.client = client;
    client.chunkReader = (connection as OwnedConnection).exchange = this;
    connection.accept(Exchange.#CALLBACKS);
  }

  get closed(): boolean {
    return this.#closed || this.client.gone;
  }

  endInput(): void {
    this.#inputEnded = true;
    this.#wait.wake();
  }

  /** The next part of the body, or undefined at its end. */
  *read(maxBytesInAll: number): Slices<Uint8Array | undefined> {
    while (this.#closed || !(this.#readable || this.#inputEnded)) yield this.#wait;
    if (!this.#readable) return undefined;
    this.#readable = false;
    const bytes = new Uint8Array(this.#connection.read() ?? new ArrayBuffer(0));
    this.#inputBytes += bytes.length;
    if (this.#inputBytes > maxBytesInAll) throw tooLarge(`this body may have ${maxBytesInAll} bytes`);
    return bytes;
  }

  /** Call once the body has been read. */
  respond(headers: Map<string, string>): void {
    if (!this.#closed) this.#connection.respond({ status: 200, headers });
  }

  /** Call once the body has been read. Yield the result, to go on when the socket has taken all of it. */
  send(bytes: Uint8Array): Wait | undefined {
    this.#output = bytes;
    this.client.sending = true;
    this.#flush();
    return this.#output ? this.#wait : this.pause;
  }

  /** Yield this to end the slice, and the job if its client has gone. */
  get pause(): Wait | undefined {
    return this.#closed ? this.#wait : undefined;
  }

  end(error: unknown): void {
    if (this.#closed) return;
    this.#closed = true;
    if (error) this.client.refuse(toApiError(error));
    else this.#connection.close();
  }

  #flush(): void {
    const output = this.#output;
    if (!output || this.#writable === 0 || this.#closed) return;
    const count = Math.min(output.length, this.#writable, MAX_WRITE_BYTES);
    this.#output = count < output.length ? output.subarray(count) : undefined;
    if (count > 0) this.#writable = this.#connection.write(output.subarray(0, count));
    if (this.#output) return;
    this.client.sending = false;
    this.#wait.wake();
  }
}
