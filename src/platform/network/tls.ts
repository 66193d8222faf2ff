/**
 * TLS 1.2 on the SDK's session. The SDK's own TLS socket computes, and throws, in callbacks and timers that
 * we cannot hold back; this one does so only in `work`.
 */

import Session from "ssl/session";
import type { BrokerAddress, BrokerCallbacks, BrokerSocket } from "../../board/mqtt.js";
import type { SocketCallbacks, TcpSocket } from "../../board/tcp.js";
import { isTrusted } from "./certificate.js";
import { HandshakeOrder, SIGNATURE } from "./handshake-order.js";

/** The longest record that the broker is asked to send, as each is held whole in memory. */
const FRAGMENT_BYTES = 4096;
const HEADER_BYTES = 5;
/** A header, an IV, a MAC and padding. */
const RECORD_OVERHEAD = 96;
/** Encrypting is slow, so this bounds a turn. */
const MAX_WRITTEN_AT_ONCE = 512;
/** The socket's bytes are copied, so a record is read in parts. */
const MAX_READ_BYTES = 512;

/** The socket as the session wants it. The session itself counts `readable` and `writable` down. */
class Wire {
  readable = 0;
  writable = 0;
  readonly socket: TcpSocket;
  readonly #order = new HandshakeOrder();

  constructor(socket: TcpSocket) {
    this.socket = socket;
  }

  /** `into` is the next part of the record's header or of its body, and its buffer holds the record. */
  read(into: Uint8Array): void {
    for (let at = 0; at < into.length; at += MAX_READ_BYTES) {
      const bytes = this.socket.read(Math.min(MAX_READ_BYTES, into.length - at));
      if (!bytes) throw new Error("the socket is closed");
      into.set(new Uint8Array(bytes), at);
    }
    const record = new Uint8Array(into.buffer, 0, into.byteOffset + into.length);
    if (record.length < HEADER_BYTES) return;
    const bodyBytes = (record[3] << 8) | record[4];
    if (bodyBytes > FRAGMENT_BYTES + RECORD_OVERHEAD) throw new Error("a record is too long");
    if (
      record.length === HEADER_BYTES + bodyBytes &&
      !this.#order.allows(record[0], record.subarray(HEADER_BYTES))
    )
      throw new Error("a record is out of turn");
  }

  write(bytes: Uint8Array): number {
    return this.socket.write(bytes) ?? 0;
  }
}

export class TlsSocket implements BrokerSocket {
  readonly #session: Session;
  readonly #wire: Wire;
  readonly #callbacks: BrokerCallbacks;
  #plain: Uint8Array | undefined;
  #connected = false;
  #trusted = false;
  #secure = false;
  /** Bounds the handshake, so that a broker cannot prolong it until memory runs out. */
  #stepsLeft = 64;

  constructor(
    host: string,
    { ca, unixMs }: NonNullable<BrokerAddress["tls"]>,
    open: (callbacks: SocketCallbacks) => TcpSocket,
    callbacks: BrokerCallbacks,
  ) {
    this.#callbacks = callbacks;
    this.#session = new Session({
      serverName: host,
      protocolVersion: 0x303,
      cache: false,
      // The SDK's own check takes the date from the engine's clock, which on a board stays in 1970.
      verify: false,
      tls_signature_algorithms: [SIGNATURE],
      tls_max_fragment_length: FRAGMENT_BYTES,
    });
    const manager = this.#session.certificateManager;
    Object.defineProperty(manager, "verify", {
      value: ([leaf]: Uint8Array[]) => (this.#trusted = isTrusted(manager, leaf, { ca, host, unixMs })),
    });
    this.#session.initiateHandshake();
    const socket = open({
      onReadable: (count) => {
        this.#wire.readable = count;
        callbacks.onWork();
      },
      onWritable: (count) => {
        this.#wire.writable = count;
        this.#connected = true;
        if (this.#secure) callbacks.onWritable(this.#room);
        else callbacks.onWork();
      },
      onError: () => callbacks.onError(),
    });
    this.#wire = new Wire(socket);
  }

  work(): void {
    try {
      if (this.#secure) this.#decrypt();
      else if (this.#connected) this.#shakeHands();
    } catch {
      throw new Error(
        this.#trusted
          ? "the TLS connection broke down"
          : "TLS failed: check that ca signed the broker's RSA certificate, and that it names host and is in date",
      );
    }
  }

  read(count: number): ArrayBuffer | undefined {
    const bytes = this.#plain?.slice(0, count);
    this.#plain = this.#plain && count < this.#plain.length ? this.#plain.subarray(count) : undefined;
    return bytes?.buffer;
  }

  write(bytes: Uint8Array): number {
    this.#session.write(this.#wire, bytes);
    return this.#room;
  }

  close(): void {
    this.#wire.socket.close();
  }

  get #room(): number {
    return Math.max(0, Math.min(MAX_WRITTEN_AT_ONCE, this.#wire.writable - RECORD_OVERHEAD));
  }

  #shakeHands(): void {
    const session = this.#session;
    const before = this.#wire.readable;
    const finished = session.handshake(this.#wire);
    if (session.alert || (finished && !this.#trusted) || this.#stepsLeft < 0) throw new Error("refused");
    this.#secure = finished;
    if (finished) return this.#callbacks.onWritable(this.#room);
    if (before === 0) return;
    this.#stepsLeft--;
    this.#callbacks.onWork();
  }

  #decrypt(): void {
    if (this.#plain || this.#wire.readable === 0) return;
    const plain = this.#session.read(this.#wire);
    if (plain === null) return this.#callbacks.onError();
    if (!plain?.length) return this.#callbacks.onWork();
    this.#plain = plain;
    this.#callbacks.onReadable(plain.length);
  }
}
