/**
 * One client's socket. Its callbacks only record what happened; the work is done in `step`, a little at a
 * time.
 */

import type { SocketCallbacks, TcpSocket } from "../../board/tcp.js";
import { type ApiError, toApiError } from "../../operations/errors.js";
import type { SafeSocket } from "../common/safe-socket.js";
import { LIMITS } from "./limits.js";
import { bytesOf, errorReply } from "./replies.js";
import { RequestFilter } from "./request-filter.js";

const PARSED_BYTES_PER_STEP = 96;
const PLAIN_BYTES_PER_STEP = 1024;

export class ClientConnection implements SocketCallbacks {
  readonly address: string;
  /** The client has shown an admin's session or token, so it is not evicted for a new one. */
  trusted = false;
  /**
   * The request waits for another transfer to end. It may then be evicted even if trusted, as the new client
   * may bring a lockdown.
   */
  queued = false;
  /** There is output that waits for the client. */
  sending = false;
  /** Told when a chunked body has been read to its end, which the server cannot know. */
  chunkReader: { endInput(): void } | undefined;
  readonly #filter = new RequestFilter();
  readonly #onWork: () => void;
  readonly #socket: SafeSocket;
  #server: SocketCallbacks | undefined;
  #closing = false;
  #dropped = false;
  #writableChanged = true;
  /** What the server has been told of, and has yet to read. */
  #offered: Uint8Array = new Uint8Array(0);
  #offeredAt = 0;
  #body: Uint8Array | undefined;
  /** A pending error reply or `100 Continue`. */
  #unsent: Uint8Array | undefined;
  #answered = false;
  #timeLeftMs: number = LIMITS.headMs;
  #waitedMs = 0;

  constructor(socket: SafeSocket, address: string, onWork: () => void) {
    this.#onWork = onWork;
    this.address = address;
    this.#socket = socket;
    socket.owner = this;
  }

  onReadable(): void {
    this.#onWork();
  }

  onWritable(): void {
    this.#writableChanged = true;
    this.#onWork();
  }

  onError(): void {
    this.#onWork();
  }

  get closed(): boolean {
    return this.#dropped;
  }

  /** The client has closed or reset the connection. */
  get gone(): boolean {
    return this.#socket.closed;
  }

  /** Whether this connection may be closed to make room for a new one. */
  get evictable(): boolean {
    if (this.#closing) return this.#delivered || this.#waitedMs >= LIMITS.crowdedMs;
    if (this.queued) return this.#waitedMs >= LIMITS.crowdedMs;
    return !this.trusted && this.#waitedMs >= LIMITS.crowdedMs && (this.#filter.inHead || this.#awaitsClient);
  }

  /** Input that is not being read, as its request waits for others. */
  get parkedBytes(): number {
    return this.queued ? this.#socket.unread : 0;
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
      if (this.#socket.closed) this.drop();
      else return this.#sendOwn() || (this.#closing ? this.#linger() : this.#serve());
    } catch (error) {
      if (this.#closing) this.drop();
      else this.refuse(toApiError(error));
    }
    return true;
  }

  /** Only time spent waiting for the client counts against it. Gives false once its time is up. */
  age(passedMs: number): boolean {
    this.#socket.watch();
    if (this.queued || this.#closing || this.#awaitsClient) this.#waitedMs += passedMs;
    // Time always counts during the head and while closing, so that a trickle of bytes cannot hold the
    // connection.
    if (!(this.#closing || this.#filter.inHead || this.#awaitsClient)) return true;
    this.#timeLeftMs -= passedMs;
    return this.#timeLeftMs > 0;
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

  /** As `refuse`, but closes at once, so the reply may be lost. */
  dismiss(error: ApiError): void {
    this.refuse(error);
    this.step();
    this.#socket.discardInput();
    this.drop();
  }

  /** The reply is complete. */
  finish(): void {
    if (this.#closing) return;
    this.#closing = true;
    this.#server = this.#body = this.chunkReader = undefined;
    this.#timeLeftMs = LIMITS.lingerMs;
    this.#waitedMs = 0;
    this.#onWork();
  }

  drop(): void {
    const server = this.#server;
    this.finish();
    this.#socket.close();
    this.#dropped = true;
    server?.onError();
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
    return this.sending || (!this.#filter.ended && this.#socket.unread === 0 && !this.#hasOffer);
  }

  /**
   * Whether the client has acknowledged all output. Until then the socket stays open, as lwIP drops a closed
   * socket's output when it needs room for a new client.
   */
  get #delivered(): boolean {
    return !this.#unsent && this.#socket.delivered;
  }

  get #hasOffer(): boolean {
    return this.#offeredAt < this.#offered.length;
  }

  #write(bytes: Uint8Array): number {
    this.#extendDeadline(bytes.length);
    return this.#socket.write(bytes);
  }

  #take(max: number): Uint8Array {
    const count = Math.min(max, this.#socket.unread);
    return new Uint8Array(this.#socket.read(count) ?? new ArrayBuffer(0));
  }

  #extendDeadline(bytes: number): void {
    if (!this.#closing) this.#timeLeftMs = Math.min(LIMITS.idleMs, this.#timeLeftMs + bytes);
  }

  #sendOwn(): boolean {
    const unsent = this.#unsent;
    const count = Math.min(unsent?.length ?? 0, this.#socket.room);
    if (!unsent || count === 0) return false;
    this.#unsent = count < unsent.length ? unsent.subarray(count) : undefined;
    this.#write(unsent.subarray(0, count));
    this.#writableChanged = true;
    return true;
  }

  #linger(): boolean {
    if (this.#socket.unread > 0) this.#take(PLAIN_BYTES_PER_STEP);
    else if (this.#filter.ended && this.#delivered) this.drop();
    else return false;
    return true;
  }

  #serve(): boolean {
    const server = this.#server;
    const filter = this.#filter;
    if (!server || this.#unsent) return false;
    if (this.#writableChanged) {
      this.#writableChanged = false;
      server.onWritable(this.#socket.room);
    } else if (this.#hasOffer) return false;
    else if (filter.head) this.#offerHead(server);
    else if (this.#body) {
      const body = this.#body;
      this.#body = undefined;
      this.#offer(server, body);
    } else if (filter.ended && filter.chunked && this.chunkReader) {
      this.chunkReader.endInput();
      this.chunkReader = undefined;
    } else if (this.#socket.unread > 0) this.#filterInput();
    else return false;
    return true;
  }

  #filterInput(): void {
    const filter = this.#filter;
    const { inHead } = filter;
    const plainBytes = Math.min(filter.plainBytes, PLAIN_BYTES_PER_STEP);
    const body = filter.push(this.#take(Math.max(plainBytes, PARSED_BYTES_PER_STEP)));
    if (body.length > 0) this.#body = body;
    this.#extendDeadline(inHead && !filter.inHead ? LIMITS.idleMs : body.length);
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

/** Gives a ClientConnection the shape of an ECMA-419 socket, for the SDK's HTTP server. */
export class ClientSocket implements TcpSocket {
  format = "buffer";
  readonly client: ClientConnection;

  constructor(options: ClientConnection | (SocketCallbacks & { from: ClientSocket })) {
    this.client = options instanceof ClientConnection ? options : options.from.client;
    if (!(options instanceof ClientConnection)) this.client.attach(options);
  }

  read(count: number): ArrayBuffer {
    return this.format === "number" ? (this.client.readByte() as never) : this.client.read(count);
  }

  write(bytes: Uint8Array): number {
    return this.client.write(bytes);
  }

  close(): void {
    this.client.finish();
  }
}
