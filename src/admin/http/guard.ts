/** One client's socket. Its callbacks only take note; the work is done in `step`, a little at a time. */

import { type ApiError, toApiError } from "../errors.js";
import type { SocketCallbacks, TcpSocket, TcpSocketClass } from "../network/network-board.js";
import { LIMITS } from "./limits.js";
import { bytesOf, errorReply } from "./replies.js";
import { RequestFilter } from "./request-filter.js";

const PARSED_BYTES_PER_STEP = 96;
const PLAIN_BYTES_PER_STEP = 1024;

export class Guard {
  readonly address: string;
  /** It has shown an admin's session or token, and does not give way to others. */
  trusted = false;
  /** There is output that waits for the client. */
  sending = false;
  /** Told when a chunked body has been read to its end, which the server cannot know. */
  chunkReader: { endInput(): void } | undefined;
  readonly #filter = new RequestFilter();
  readonly #onWork: () => void;
  #socket: TcpSocket | undefined;
  #server: SocketCallbacks | undefined;
  #closing = false;
  #gone = false;
  #dropped = false;
  #readable = 0;
  #writable = 0;
  #writableIsNews = false;
  /** What the server has been told of, and has yet to read. */
  #offered: Uint8Array = new Uint8Array(0);
  #offeredAt = 0;
  #body: Uint8Array | undefined;
  /** Bytes of our own: an error, or leave to send the body. */
  #unsent: Uint8Array | undefined;
  #answered = false;
  #patienceMs: number = LIMITS.headMs;
  #waitedMs = 0;

  constructor(from: TcpSocket, address: string, onWork: () => void) {
    this.#onWork = onWork;
    this.address = address;
    this.#socket = new (from.constructor as TcpSocketClass)({
      from,
      onReadable: (count) => {
        this.#readable = count;
        onWork();
      },
      onWritable: (count) => {
        this.#writable = count;
        this.#writableIsNews = true;
        onWork();
      },
      onError: () => {
        this.#gone = true;
        // At once: after a FIN, lwIP frees the connection on a reset without telling the SDK.
        this.#closeSocket();
        onWork();
      },
    });
  }

  get closed(): boolean {
    return this.#dropped;
  }

  /** It may be dropped for a newcomer. */
  get dispensable(): boolean {
    if (this.#closing) return !this.#unsent;
    return !this.trusted && this.#waitedMs >= LIMITS.crowdedMs && (this.#filter.inHead || this.#awaitsClient);
  }

  get chunked(): boolean {
    return this.#filter.chunked;
  }

  attach(server: SocketCallbacks): void {
    this.#server = server;
    this.#onWork();
  }

  /** Gives whether there was anything to do. Never throws. */
  step(): boolean {
    if (this.closed) return false;
    try {
      if (this.#gone) this.drop();
      else return this.#sendOwn() || (this.#closing ? this.#linger() : this.#serve());
    } catch (error) {
      if (this.#closing) this.drop();
      else this.refuse(toApiError(error));
    }
    return true;
  }

  /** Only time spent waiting for the client counts against it. Gives false once its time is up. */
  age(passedMs: number): boolean {
    // A head or a refused body is timed however briskly it trickles.
    if (!(this.#closing || this.#filter.inHead || this.#awaitsClient)) return true;
    if (this.#awaitsClient) this.#waitedMs += passedMs;
    this.#patienceMs -= passedMs;
    return this.#patienceMs > 0;
  }

  /** Answers with the error in the server's stead, or breaks off a reply that has begun. */
  refuse(error: ApiError): void {
    if (this.#answered || this.#closing) return this.drop();
    try {
      this.#unsent = errorReply(error);
    } catch {
      // Every fault ends here, so one more would reach the event loop.
      return this.drop();
    }
    const server = this.#server;
    this.finish();
    server?.onError();
  }

  /** As `refuse`, but its place is free at once, and the reply may be lost. */
  dismiss(error: ApiError): void {
    this.refuse(error);
    this.step();
    this.drop();
  }

  /** The reply is complete. */
  finish(): void {
    if (this.#closing) return;
    this.#closing = true;
    this.#server = this.#body = this.chunkReader = undefined;
    this.#patienceMs = LIMITS.lingerMs;
    this.#onWork();
  }

  drop(): void {
    const server = this.#server;
    this.finish();
    this.#closeSocket();
    this.#dropped = true;
    server?.onError();
  }

  #closeSocket(): void {
    const socket = this.#socket;
    this.#socket = undefined;
    try {
      socket?.close();
    } catch {
      // It is gone either way.
    }
  }

  readByte(): number {
    return this.#offered[this.#offeredAt++];
  }

  read(count: number): ArrayBuffer {
    const bytes = this.#offered.slice(this.#offeredAt, this.#offeredAt + count);
    this.#offeredAt += bytes.length;
    this.#onWork();
    return bytes.buffer;
  }

  write(bytes: Uint8Array): number {
    this.#answered = true;
    return this.#closing ? 0 : this.#write(bytes);
  }

  get #awaitsClient(): boolean {
    return this.sending || (!this.#filter.ended && this.#readable === 0 && !this.#hasOffer);
  }

  get #hasOffer(): boolean {
    return this.#offeredAt < this.#offered.length;
  }

  #write(bytes: Uint8Array): number {
    this.#earn(bytes.length);
    return (this.#writable = this.#socket?.write(bytes) ?? 0);
  }

  #take(most: number): Uint8Array {
    const count = Math.min(most, this.#readable);
    this.#readable -= count;
    return new Uint8Array(this.#socket?.read(count) ?? new ArrayBuffer(0));
  }

  #earn(bytes: number): void {
    if (!this.#closing) this.#patienceMs = Math.min(LIMITS.idleMs, this.#patienceMs + bytes);
  }

  #sendOwn(): boolean {
    const unsent = this.#unsent;
    const count = Math.min(unsent?.length ?? 0, this.#writable);
    if (!unsent || count === 0) return false;
    this.#unsent = count < unsent.length ? unsent.subarray(count) : undefined;
    this.#write(unsent.subarray(0, count));
    this.#writableIsNews = true;
    return true;
  }

  #linger(): boolean {
    if (this.#readable > 0) this.#take(PLAIN_BYTES_PER_STEP);
    else if (this.#filter.ended && !this.#unsent) this.drop();
    else return false;
    return true;
  }

  #serve(): boolean {
    const server = this.#server;
    const filter = this.#filter;
    if (!server || this.#unsent) return false;
    if (this.#writableIsNews) {
      this.#writableIsNews = false;
      server.onWritable(this.#writable);
    } else if (this.#hasOffer) return false;
    else if (filter.head) this.#offerHead(server);
    else if (this.#body) {
      const body = this.#body;
      this.#body = undefined;
      this.#offer(server, body);
    } else if (filter.ended && filter.chunked && this.chunkReader) {
      this.chunkReader.endInput();
      this.chunkReader = undefined;
    } else if (this.#readable > 0) this.#filterInput();
    else return false;
    return true;
  }

  #filterInput(): void {
    const filter = this.#filter;
    const { inHead } = filter;
    const plainBytes = Math.min(filter.plainBytes, PLAIN_BYTES_PER_STEP);
    const body = filter.push(this.#take(Math.max(plainBytes, PARSED_BYTES_PER_STEP)));
    if (body.length > 0) this.#body = body;
    this.#earn(inHead && !filter.inHead ? LIMITS.idleMs : body.length);
  }

  /** A line at a time, as the server takes it byte by byte. */
  #offerHead(server: SocketCallbacks): void {
    const filter = this.#filter;
    const line = filter.head.slice(0, filter.head.indexOf("\n") + 1);
    filter.head = filter.head.slice(line.length);
    this.#offer(server, bytesOf(line));
    if (line === "\r\n" && filter.expectsContinue && !filter.ended && !this.#closing)
      this.#unsent = bytesOf("HTTP/1.1 100 Continue\r\n\r\n");
  }

  #offer(server: SocketCallbacks, bytes: Uint8Array): void {
    this.#offered = bytes;
    this.#offeredAt = 0;
    server.onReadable(bytes.length);
  }
}

/** A guard in the shape of an ECMA-419 socket, which is what the HTTP server is given. */
export class GuardedSocket implements TcpSocket {
  format = "buffer";
  readonly guard: Guard;

  constructor(options: Guard | (SocketCallbacks & { from: GuardedSocket })) {
    this.guard = options instanceof Guard ? options : options.from.guard;
    if (!(options instanceof Guard)) this.guard.attach(options);
  }

  read(count: number): ArrayBuffer {
    return this.format === "number" ? (this.guard.readByte() as never) : this.guard.read(count);
  }

  write(bytes: Uint8Array): number {
    return this.guard.write(bytes);
  }

  close(): void {
    this.guard.finish();
  }
}
