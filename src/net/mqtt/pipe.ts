/** The socket and resolver that the MQTT client is given. Neither throws, since the client's own timers use them. */

import type { SocketCallbacks } from "../../board/tcp.js";

/** What the client is told that it may write. The link keeps the real bound. */
const ALWAYS_WRITABLE = 4096;

export interface PipeOptions {
  onMade(pipe: Pipe): void;
  onWrite(bytes: Uint8Array): void;
}

export class Pipe {
  format: "buffer" | "number" = "buffer";
  readonly #options: PipeOptions & SocketCallbacks;
  #packet: Uint8Array | undefined;
  #at = 0;

  constructor(options: PipeOptions & SocketCallbacks) {
    this.#options = options;
    options.onMade(this);
  }

  /** Has the client send its CONNECT. */
  open(): void {
    this.#options.onWritable(ALWAYS_WRITABLE);
  }

  /** The client has read all of it when this returns. */
  deliver(packet: Uint8Array): void {
    this.#packet = packet;
    this.#at = 0;
    this.#options.onReadable(packet.length);
    this.#packet = undefined;
  }

  read(count = 0): number | ArrayBufferLike | undefined {
    if (this.format === "number") return this.#packet?.[this.#at++];
    return this.#packet?.slice(this.#at, (this.#at += count)).buffer;
  }

  write(bytes: Uint8Array): number {
    this.#options.onWrite(bytes);
    return ALWAYS_WRITABLE;
  }

  close(): void {
    this.#packet = undefined;
  }
}

/** The link is connected before the client is made. */
export class NoResolver {
  resolve({ host, onResolved }: { host: string; onResolved(host: string, address: string): void }): void {
    onResolved(host, host);
  }
}
