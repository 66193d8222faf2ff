/** What a host provides for the network. Sockets, listener and server have the shapes of ECMA-419. */

import type { MqttTransport } from "./mqtt.js";
import type { TcpSocket } from "./tcp.js";

export interface TcpListener {
  read(): TcpSocket | undefined;
  close(): void;
}

export interface ListenerOptions {
  port: number;
  target?: unknown;
  onReadable(this: TcpListener, count: number): void;
}

export type TcpListenerClass = new (options: ListenerOptions) => TcpListener;

export interface HttpRequest {
  method: string;
  path: string;
  /** By names in lower case. */
  headers: Map<string, string>;
}

/** Each is called with the connection as `this`. */
export interface HttpCallbacks {
  onRequest(request: HttpRequest): void;
  onReadable(count: number): void;
  /** The whole request has been read. */
  onResponse(): void;
  onWritable(count: number): void;
  onError(): void;
}

export interface HttpConnection {
  accept(callbacks: HttpCallbacks): void;
  read(): ArrayBuffer | undefined;
  respond(response: { status: number; headers: Map<string, string> }): void;
  write(bytes: Uint8Array): number;
  close(): void;
}

export type HttpServerClass = new (options: {
  io: TcpListenerClass;
  port: number;
  onConnect(connection: HttpConnection): void;
}) => unknown;

export interface Asset {
  /** Its Content-Type. */
  type: string;
  /** Only ever read, and a part at a time, so it may lie in flash. */
  gzipped: Uint8Array;
}

/** Each call blocks, and the first for longest, as it starts the radio. */
export interface Radio {
  /** Tries once. `onChange` is told the unit's address, and undefined if the try fails or the link is lost. */
  join(ssid: string, password: string, onChange: (address: string | undefined) => void): void;
  /** After this, `onChange` hears nothing more. */
  leave(): void;
  /** With no password, and beside any network that has been joined. */
  openAccessPoint(): void;
  closeAccessPoint(): void;
}

/** Sends one UDP packet, and passes on the replies until it is closed. */
export type SendDatagram = (
  host: string,
  port: number,
  packet: Uint8Array,
  onReply: (packet: Uint8Array) => void,
) => { close(): void };

export interface NetworkBoard {
  http: { server: HttpServerClass; listener: TcpListenerClass; port: number };
  mqtt: MqttTransport;
  /** Fit for secrets. It is called only while the network or the access point is up. */
  random(count: number): Uint8Array;
  /** The admin page's files, by a path such as "/index.html". */
  asset?(path: string): Asset | undefined;
  /** A Host name to accept besides the configured one. */
  hostName?: string;
  /** Without one, the network is always up. */
  radio?: Radio;
  /** Without it, the time is never asked for. */
  sendDatagram?: SendDatagram;
  defaultTimeServer?: string;
}
