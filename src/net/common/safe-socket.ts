import { RAM } from "../../board/ram.js";
import type { SocketCallbacks, TcpSocket } from "../../board/tcp.js";

const DISCARDED_AT_ONCE = 512;

/**
 * Every TCP socket of the firmware lies behind one of these. It keeps what is sent within the budget, and
 * closes the socket as soon as the peer has: after a FIN the SDK stops listening to lwIP, which then frees the
 * connection on a reset and leaves the SDK with a dangling pointer.
 */
export class SafeSocket implements TcpSocket {
  /** Events that come before this is set are not reported. */
  owner: SocketCallbacks | undefined;
  unread = 0;
  /** What may be written now. */
  room = 0;
  closed = false;
  #socket: TcpSocket | undefined;
  /** The part of lwIP's send buffer that we leave empty. */
  #spare = 0;
  #fullRoom = 0;

  constructor(open: (callbacks: SocketCallbacks) => TcpSocket, owner?: SocketCallbacks) {
    this.owner = owner;
    this.#socket = open({
      onReadable: (count) => {
        this.unread = count;
        this.owner?.onReadable(count);
      },
      onWritable: (count) => {
        this.#spare = Math.max(this.#spare, count - RAM.sendBytes);
        this.room = Math.max(0, count - this.#spare);
        this.#fullRoom = Math.max(this.#fullRoom, this.room);
        this.owner?.onWritable(this.room);
      },
      onError: () => this.#lose(),
    });
    // It failed before `open` returned.
    if (this.closed) this.close();
  }

  /** The peer has acknowledged all that was written. */
  get delivered(): boolean {
    return this.room === this.#fullRoom;
  }

  read(count: number): ArrayBuffer | undefined {
    this.unread = Math.max(0, this.unread - count);
    return this.#socket?.read(count);
  }

  write(bytes: Uint8Array): number {
    let left;
    try {
      left = this.#socket?.write(bytes);
    } catch {
      // The SDK has had a FIN or a reset, which it does not report while input is unread.
    }
    if (left === undefined) this.#abandon();
    return (this.room = Math.max(0, (left ?? 0) - this.#spare));
  }

  /**
   * Call several times a second. It detects a FIN or reset, which the SDK does not report while input is
   * unread.
   */
  watch(): void {
    if (this.unread > 0) this.write(new Uint8Array(0));
    if (this.closed) this.#lose();
  }

  /** Closing with input unread resets the connection, and what was written is lost. */
  discardInput(): void {
    while (this.unread > 0) this.read(Math.min(this.unread, DISCARDED_AT_ONCE));
  }

  close(): void {
    this.owner = undefined;
    this.#abandon();
  }

  #lose(): void {
    const { owner } = this;
    this.close();
    owner?.onError();
  }

  /** The owner may be in the middle of a step, so it is told at the next `watch`. */
  #abandon(): void {
    const socket = this.#socket;
    this.#socket = undefined;
    this.closed = true;
    this.unread = this.room = 0;
    try {
      socket?.close();
    } catch {
      // The socket is unusable whether or not this worked.
    }
  }
}
