import TCP from "embedded:io/socket/tcp";
import MQTTClient from "embedded:network/mqtt/client";
import type { BrokerAddress, MqttClientClass, MqttTransport } from "../../board/mqtt.js";
import type { SocketCallbacks, TcpSocket } from "../../board/tcp.js";
import { TlsSocket } from "./tls.js";

/** Calls back with an IPv4 address, or with none. It may do so before it returns. */
export type Resolve = (host: string, done: (address: string | undefined) => void) => void;

/** A TCP socket that can be closed while its host is still being looked up. */
class NamedSocket implements TcpSocket {
  #socket: TcpSocket | undefined;
  #closed = false;

  constructor(resolve: Resolve, { host, port }: BrokerAddress, callbacks: SocketCallbacks) {
    resolve(host, (address) => {
      if (this.#closed) return;
      try {
        // Nagle's algorithm stays on: without it lwIP would spend a whole segment on each short packet.
        if (address) this.#socket = new TCP({ ...callbacks, address, port }) as unknown as TcpSocket;
      } catch {
        // No socket is free.
      }
      if (!this.#socket) callbacks.onError();
    });
  }

  read(count: number): ArrayBuffer | undefined {
    return this.#socket?.read(count);
  }

  write(bytes: Uint8Array): number | undefined {
    return this.#socket?.write(bytes);
  }

  close(): void {
    this.#closed = true;
    this.#socket?.close();
    this.#socket = undefined;
  }
}

export function mqttTransport(resolve: Resolve, checkHost?: (host: string) => void): MqttTransport {
  return {
    client: MQTTClient as unknown as MqttClientClass,
    connect: (address, callbacks) => new NamedSocket(resolve, address, callbacks),
    secure: (host, tls, open, callbacks) => new TlsSocket(host, tls, open, callbacks),
    checkHost,
  };
}
