/** The SDK's socket on lwIP (modules/io/socket/lwip/tcp.c), with its faults. */

import type { SocketCallbacks, TcpSocket } from "../../src/board/tcp.js";
import type { Lwip } from "./lwip.js";
import type { Connection, Receiver } from "./tcp.js";

type News = "readable" | "writable" | "output" | "error";

interface Origin {
  lwip: Lwip;
  connection: Connection;
}

export class SdkSocket implements TcpSocket, Receiver {
  readonly #lwip: Lwip;
  readonly #connection: Connection;
  #callbacks: SocketCallbacks | undefined;
  #frames: Uint8Array[] = [];
  /** Into the first frame. */
  #offset = 0;
  #news = new Set<News>();
  /** After a FIN the SDK removes its callbacks from lwIP, and so misses a later reset. */
  #deaf = false;
  /** It knows that lwIP has freed the connection. */
  #detached = false;
  #failed = false;
  #closed = false;

  /** It takes over a connection, or another socket. A FIN or reset that the other socket saw is forgotten. */
  constructor(options: { from: Origin | SdkSocket } & Partial<SocketCallbacks>) {
    const { from } = options;
    this.#lwip = from instanceof SdkSocket ? from.#lwip : from.lwip;
    this.#connection = from instanceof SdkSocket ? from.#connection : from.connection;
    if (from instanceof SdkSocket) {
      if (from.#detached) throw new Error("invalid from");
      this.#frames = from.#frames.splice(0);
      from.#closed = true;
    }
    this.#touch();
    this.#connection.receiver = this;
    if (!options.onReadable) return;
    this.#callbacks = options as SocketCallbacks;
    this.#trigger("writable");
    this.#trigger("readable");
  }

  get remoteAddress(): string {
    if (this.#connection.freed) this.#lwip.crash("the address of a freed connection was read");
    return this.#connection.address;
  }

  read(count: number): ArrayBuffer | undefined {
    if (this.#frames.length === 0) return undefined;
    if (count <= 0 || count > this.#readable) throw new Error("invalid");
    const bytes = new Uint8Array(count);
    for (let at = 0; at < count;) {
      const [frame] = this.#frames;
      const part = frame.subarray(this.#offset, this.#offset + count - at);
      bytes.set(part, at);
      at += part.length;
      this.#offset += part.length;
      if (this.#offset < frame.length) break;
      this.#offset = 0;
      this.#frames.shift();
      this.#touch();
      this.#connection.consumed(frame);
    }
    if (this.#frames.length === 0 && this.#failed) this.#trigger("error");
    return bytes.buffer;
  }

  write(bytes: Uint8Array): number | undefined {
    if (this.#failed || this.#closed) throw new Error("not ready");
    if (this.#detached) return undefined;
    this.#touch();
    if (bytes.length > this.#connection.room) throw new Error("would block");
    this.#connection.write(bytes);
    this.#trigger("output");
    return this.#connection.room;
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#touch();
    this.#connection.closeAtUnit();
    this.#lwip.freeFrames(this.#frames.splice(0).length);
  }

  onFrame(bytes: Uint8Array): void {
    this.#frames.push(bytes);
    this.#trigger("readable");
  }

  onSent(): void {
    if (!this.#deaf) this.#trigger("writable");
  }

  onFin(): void {
    this.#deaf = true;
    this.#trigger("error");
  }

  onReset(): void {
    if (this.#deaf) return;
    this.#detached = true;
    this.#trigger("error");
  }

  get #readable(): number {
    return this.#frames.reduce((sum, frame) => sum + frame.length, -this.#offset);
  }

  #touch(): void {
    if (this.#connection.freed && !this.#detached)
      this.#lwip.crash("a connection was used after lwIP had freed it");
  }

  /** A socket has at most one message in the queue. */
  #trigger(news: News): void {
    if (this.#news.size === 0) this.#lwip.processor.post(() => this.#deliver());
    this.#news.add(news);
  }

  /** A FIN or reset is reported only after the last byte has been read. */
  #deliver(): void {
    const news = this.#news;
    this.#news = new Set();
    if (this.#closed) return;
    this.#failed ||= news.has("error");
    if (news.has("output") && !this.#failed) this.#connection.flush();
    if (news.has("readable") && this.#frames.length > 0) this.#callbacks?.onReadable(this.#readable);
    if (this.#closed) return;
    if (!this.#failed && news.has("writable")) this.#callbacks?.onWritable(this.#connection.room);
    if (this.#failed && this.#frames.length === 0) this.#callbacks?.onError();
  }
}
