/** A TCP connection in memory: the client's end, and the unit's as the SDK presents it on lwIP. */

import type { SocketCallbacks, TcpSocket } from "../../src/admin/network/network-board.js";
import { joinBytes } from "../../src/bytes.js";

/** lwIP's receive window and send buffer on the ESP32. */
const WINDOW_BYTES = 5760;

export interface ClientEvents {
  /** The unit can send only a window's worth beyond what has been acknowledged. */
  onData(bytes: Uint8Array): void;
  /** All that was sent is now within the unit's window. */
  onDrain?(): void;
  /** `reset` if the power was cut, nothing listened, or input was left unread. */
  onClose(reset: boolean): void;
}

export class Connection {
  readonly address: string;
  readonly #client: ClientEvents;
  readonly #onReleased: () => void;
  #post: ((message: () => void) => void) | undefined;
  #unit: SocketCallbacks | undefined;
  #inbound: Uint8Array = new Uint8Array(0);
  #unacknowledged = 0;
  #clientClosed = false;
  #released = false;
  #news = { readable: false, writable: true };
  #posted = false;

  constructor(address: string, client: ClientEvents, onReleased: () => void) {
    this.address = address;
    this.#client = client;
    this.#onReleased = onReleased;
  }

  get released(): boolean {
    return this.#released;
  }

  /** Gives false if the client should wait for `onDrain`. */
  send(bytes: Uint8Array): boolean {
    if (this.#released) return true;
    this.#inbound = joinBytes(this.#inbound, bytes);
    this.#notify("readable");
    return this.#inbound.length <= WINDOW_BYTES;
  }

  acknowledge(count: number): void {
    this.#unacknowledged -= count;
    this.#notify("writable");
  }

  /** The client closes. */
  close(): void {
    this.#clientClosed = true;
    this.#notify("readable");
  }

  /** The unit's end is gone. */
  release(reset: boolean): void {
    if (this.#released) return;
    this.#released = true;
    this.#onReleased();
    this.#client.onClose(reset || this.#inbound.length > 0);
  }

  /** Gives the socket that the unit's listener hands out. */
  accept(post: (message: () => void) => void): TcpSocket {
    this.#post = post;
    return new UnitSocket({ from: { connection: this } });
  }

  attach(callbacks: SocketCallbacks): void {
    this.#unit = callbacks;
    this.#notify("readable");
  }

  read(count: number): ArrayBuffer {
    if (count <= 0 || count > this.#readable) throw new Error("invalid");
    const { buffer } = this.#inbound.slice(0, count);
    const wasFull = this.#inbound.length > WINDOW_BYTES;
    this.#inbound = this.#inbound.subarray(count);
    if (wasFull || this.#clientClosed) this.#notify("readable");
    if (wasFull && this.#inbound.length <= WINDOW_BYTES) this.#client.onDrain?.();
    return buffer;
  }

  write(bytes: Uint8Array): number | undefined {
    if (this.#released || this.#clientClosed) return undefined;
    if (bytes.length > WINDOW_BYTES - this.#unacknowledged) throw new Error("would block");
    this.#unacknowledged += bytes.length;
    const writable = WINDOW_BYTES - this.#unacknowledged;
    this.#client.onData(bytes.slice());
    return writable;
  }

  get #readable(): number {
    return Math.min(this.#inbound.length, WINDOW_BYTES);
  }

  /** As in the SDK, a socket has at most one message in the queue, and its end is told after its last byte. */
  #notify(news: "readable" | "writable"): void {
    const unit = this.#unit;
    this.#news[news] = true;
    if (!unit || this.#posted) return;
    this.#posted = true;
    this.#post?.(() => {
      const { readable, writable } = this.#news;
      this.#news = { readable: false, writable: false };
      this.#posted = false;
      if (this.#released) return;
      if (readable && this.#readable > 0) unit.onReadable(this.#readable);
      if (!this.#clientClosed && writable) unit.onWritable(WINDOW_BYTES - this.#unacknowledged);
      if (this.#clientClosed && this.#readable === 0) unit.onError();
    });
  }
}

class UnitSocket implements TcpSocket {
  readonly connection: Connection;

  constructor(options: { from: { connection: Connection } } & Partial<SocketCallbacks>) {
    this.connection = options.from.connection;
    if (options.onReadable) this.connection.attach(options as SocketCallbacks);
  }

  get remoteAddress(): string {
    return this.connection.address;
  }

  read(count: number): ArrayBuffer {
    return this.connection.read(count);
  }

  write(bytes: Uint8Array): number | undefined {
    return this.connection.write(bytes);
  }

  close(): void {
    this.connection.release(false);
  }
}
