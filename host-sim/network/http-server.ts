/**
 * Stands in for the SDK's HTTP server, which runs only on XS. Like that one it has no limits of its own, and
 * serves one request a connection.
 */

import type { TcpSocket, TcpSocketClass } from "../../src/board/tcp.js";
import type { HttpCallbacks, HttpConnection, HttpServerClass } from "../../src/board/network.js";
import type { Timers } from "../../src/ticks.js";
import { decodeUtf8, encodeUtf8 } from "../../src/utf8.js";

class ServerConnection implements HttpConnection {
  readonly #timers: Timers;
  #socket: TcpSocket | undefined;
  #callbacks!: HttpCallbacks;
  #stage: "head" | "body" | "waiting" | "replying" = "head";
  #head = "";
  #replyHead: Uint8Array = new Uint8Array(0);
  #readable = 0;
  #writable = 0;
  /** Of the request's body, and then of the reply's. */
  #remaining = 0;

  constructor(socket: TcpSocket | undefined, timers: Timers) {
    this.#socket = socket;
    this.#timers = timers;
  }

  accept(callbacks: HttpCallbacks): void {
    const from = this.#socket as TcpSocket;
    this.#callbacks = callbacks;
    this.#socket = new (from.constructor as TcpSocketClass)({
      from,
      onReadable: (count) => this.#onReadable(count),
      onWritable: (count) => this.#onWritable(count),
      onError: () => {
        this.close();
        callbacks.onError.call(this);
      },
    });
  }

  read(): ArrayBuffer | undefined {
    const count = Math.min(this.#readable, this.#remaining);
    if (this.#stage !== "body" || count === 0) return undefined;
    this.#readable -= count;
    this.#remaining -= count;
    if (this.#remaining === 0) {
      const timer = this.#timers.create(() => {
        timer.close();
        if (this.#socket) this.#requestEnded();
      });
      timer.start(0);
    }
    return this.#socket?.read(count);
  }

  respond({ status, headers }: { status: number; headers: Map<string, string> }): void {
    const lines = [...headers].map(([name, value]) => `${name}: ${value}\r\n`);
    this.#replyHead = encodeUtf8(`HTTP/1.1 ${status} OK\r\n${lines.join("")}\r\n`);
    this.#remaining = Number(headers.get("content-length") ?? Infinity);
    this.#stage = "replying";
    this.#onWritable(this.#writable);
  }

  write(bytes: Uint8Array): number {
    if (this.#stage !== "replying" || this.#replyHead.length > 0) throw new Error("bad state");
    if (bytes.length > Math.min(this.#writable, this.#remaining)) throw new Error("would block");
    this.#writable = this.#socket?.write(bytes) ?? 0;
    this.#remaining -= bytes.length;
    if (this.#remaining === 0) this.close();
    return this.#writable;
  }

  close(): void {
    this.#socket?.close();
    this.#socket = undefined;
  }

  #onReadable(count: number): void {
    this.#readable = count;
    if (this.#stage === "body")
      return this.#callbacks.onReadable.call(this, Math.min(count, this.#remaining));
    if (this.#stage !== "head") throw new Error("bad state");
    this.#head += decodeUtf8(new Uint8Array(this.#socket?.read(count) as ArrayBuffer));
    this.#readable = 0;
    if (!this.#head.endsWith("\r\n\r\n")) return;
    const [first, ...lines] = this.#head.slice(0, -4).split("\r\n");
    const [method, path] = first.split(" ");
    const headers = new Map(
      lines.map((line) => [line.split(":", 1)[0], line.slice(line.indexOf(":") + 1).trim()]),
    );
    this.#remaining = Number(headers.get("content-length") ?? 0);
    this.#stage = "body";
    this.#callbacks.onRequest.call(this, { method, path, headers });
    if (this.#socket && this.#remaining === 0) this.#requestEnded();
  }

  #requestEnded(): void {
    this.#stage = "waiting";
    this.#callbacks.onResponse.call(this);
  }

  #onWritable(count: number): void {
    this.#writable = count;
    if (this.#stage !== "replying") return;
    const part = this.#replyHead.subarray(0, count);
    this.#replyHead = this.#replyHead.subarray(part.length);
    if (part.length > 0) this.#writable = this.#socket?.write(part) ?? 0;
    if (this.#writable > 0) this.#callbacks.onWritable.call(this, Math.min(this.#writable, this.#remaining));
  }
}

export function httpServerOn(timers: Timers): HttpServerClass {
  return class {
    readonly listener: unknown;

    constructor({ io: Listener, port, onConnect }: ConstructorParameters<HttpServerClass>[0]) {
      this.listener = new Listener({
        port,
        onReadable(count) {
          while (count-- > 0) onConnect(new ServerConnection(this.read(), timers));
        },
      });
    }
  };
}
