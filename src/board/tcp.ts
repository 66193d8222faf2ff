/** A TCP socket, in the shape of ECMA-419. */

export interface SocketCallbacks {
  /** With all the bytes that wait. */
  onReadable(count: number): void;
  onWritable(count: number): void;
  /** The peer has gone, or has closed its half. Told only once all its input has been read. */
  onError(): void;
}

/** One from a listener is brought to life by `new socket.constructor({ from: socket, ...callbacks })`. */
export interface TcpSocket {
  readonly remoteAddress?: string;
  read(count: number): ArrayBuffer | undefined;
  /** Throws past the writable count or once the peer has gone, and gives what is left of it. */
  write(bytes: Uint8Array): number | undefined;
  close(): void;
}

export type TcpSocketClass = new (options: SocketCallbacks & { from: TcpSocket }) => TcpSocket;
