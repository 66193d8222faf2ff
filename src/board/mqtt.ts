/** What a host provides for MQTT. The client has the shape of ECMA-419's. */

import type { SocketCallbacks, TcpSocket } from "./tcp.js";

/** The types of packet in MQTT 3.1.1, as far as a unit uses them. */
export const PACKET = Object.freeze({
  connect: 1,
  connack: 2,
  publish: 3,
  puback: 4,
  subscribe: 8,
  suback: 9,
  unsubscribe: 10,
  unsuback: 11,
  pingreq: 12,
  pingresp: 13,
});

export interface BrokerAddress {
  host: string;
  port: number;
  /** For TLS: the certificate that signed the broker's, as DER in base64, and the time if there is a clock. */
  tls?: { ca: string; unixMs: number | undefined };
}

export interface BrokerCallbacks extends SocketCallbacks {
  /** Asks the owner to call the socket's `work`. */
  onWork(): void;
}

/** It first becomes writable once it is connected and, with TLS, secure. */
export interface BrokerSocket extends TcpSocket {
  /** TLS on the firmware's own thread computes only in here. A step of its handshake takes seconds. */
  work?(): void;
}

export interface WriteOptions {
  operation: number;
  id: number;
  topic?: string;
  QoS?: number;
  retain?: boolean;
  items?: { topic: string }[];
}

export interface MqttClient {
  read(count: number): ArrayBuffer;
  write(payload: Uint8Array, options: WriteOptions): number;
  close(): void;
}

export interface ClientOptions {
  host: string;
  id: string;
  user: string;
  password: string;
  /** In milliseconds. */
  keepAlive: number;
  will: { topic: string; message: string; QoS: number; retain: boolean };
  dns: { io: unknown };
  /** `io` is constructed with these options and a socket's callbacks. */
  socket: { io: unknown };
  onReadable(this: MqttClient, count: number, message: { topic: string }): void;
  onControl(packet: { operation: number; id?: number }): void;
  onError(): void;
}

export type MqttClientClass = new (options: ClientOptions) => MqttClient;

export interface MqttTransport {
  client: MqttClientClass;
  connect(address: BrokerAddress, callbacks: SocketCallbacks): TcpSocket;
  /** TLS on top of the socket that `open` gives. A host without it does TLS inside `connect`. */
  secure?(
    host: string,
    tls: NonNullable<BrokerAddress["tls"]>,
    open: (callbacks: SocketCallbacks) => TcpSocket,
    callbacks: BrokerCallbacks,
  ): BrokerSocket;
  /** Throws a RangeError for a broker that this host will not contact. */
  checkHost?(host: string): void;
}

export function isIpAddress(host: string): boolean {
  const numbers = host.split(".");
  // A leading zero would be read as octal.
  return numbers.length === 4 && numbers.every((it) => /^(0|[1-9]\d{0,2})$/.test(it) && Number(it) < 256);
}

/** A simulator's `checkHost`. Gives the address, so that no name is ever looked up. */
export function loopbackAddress(host: string): string {
  if (host === "localhost") return "127.0.0.1";
  if (isIpAddress(host) && host.startsWith("127.")) return host;
  throw new RangeError("a simulator contacts no other computer: give a broker on 127.0.0.1 or localhost");
}
