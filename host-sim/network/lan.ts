/** The network around the unit, in memory and in virtual time. It outlasts a power cut; its connections do not. */

import { type BrokerAddress, type MqttTransport, loopbackAddress } from "../../src/admin/mqtt/transport.js";
import type {
  ListenerOptions,
  NetworkBoard,
  SendDatagram,
  TcpListener,
  TcpSocket,
} from "../../src/admin/network/network-board.js";
import type { Processor } from "../esp32/processor.js";
import type { Random } from "../random.js";
import type { Timeline } from "../timeline.js";
import { Air, type Router } from "./air.js";
import { httpServerOn } from "./http-server.js";
import { mqttClientOn } from "./mqtt-client.js";
import { type ClientEvents, Connection } from "./tcp.js";

/** lwIP has no more. Further clients repeat their SYN until one is free. */
const MOST_CONNECTIONS = 8;
const MOST_KNOCKING = 256;
const ROUND_TRIP_US = 20_000;

/** Takes the unit's call to a broker. It ends in one of the two, at once or later. */
export type Dial = (
  address: BrokerAddress,
  accept: (broker: ClientEvents) => Connection,
  refuse: () => void,
) => void;

export interface LanOptions extends Pick<NetworkBoard, "asset" | "hostName"> {
  /** By default the bytes follow from the seed, which will do only for tests. */
  random?: NetworkBoard["random"];
  /** Gives the unit a radio. Without it the network is simply there. */
  wifi?: { router?: Router };
  /** The UDP servers: gives the replies to a packet. */
  answerDatagram?(host: string, port: number, packet: Uint8Array): Uint8Array[];
}

export class Lan {
  readonly air: Air | undefined;
  /** Until it is set, no broker answers. */
  dial: Dial = (_address, _accept, refuse) => refuse();
  readonly #timeline: Timeline;
  readonly #random: Random;
  readonly #options: LanOptions;
  #open: Connection[] = [];
  #knocking: Connection[] = [];
  #arrive: ((connection: Connection) => void) | undefined;
  #booting = true;

  constructor(timeline: Timeline, random: Random, options: LanOptions) {
    this.#timeline = timeline;
    this.#random = random;
    this.#options = options;
    this.air = options.wifi && new Air(timeline, options.wifi.router);
  }

  get openConnections(): number {
    return this.#open.length;
  }

  /** To the unit's HTTP port. While the unit boots, the client keeps trying. */
  connect(address: string, client: ClientEvents): Connection {
    const connection = this.#connection(address, client);
    const reachable = this.air ? this.air.joined || this.air.accessPointOpen : this.#arrive || this.#booting;
    if (reachable && this.#knocking.length < MOST_KNOCKING) this.#knocking.push(connection);
    else this.#timeline.after(0, () => connection.release(true));
    this.#admit();
    return connection;
  }

  powerOff(): void {
    this.#arrive = undefined;
    this.#booting = true;
    this.air?.powerOff();
    for (const connection of [...this.#open, ...this.#knocking.splice(0)]) connection.release(true);
  }

  powerOn(processor: Processor): NetworkBoard {
    const { asset, hostName, random = (count) => this.#random.bytes(count) } = this.#options;
    const listen = (arrive: ((connection: Connection) => void) | undefined): void => {
      if (!processor.powered) return;
      this.#arrive = arrive;
      this.#booting = false;
      this.#admit();
    };
    class Listener implements TcpListener {
      readonly #pending: Connection[] = [];

      constructor({ onReadable }: ListenerOptions) {
        listen((connection) => {
          if (this.#pending.push(connection) === 1)
            processor.post(() => onReadable.call(this, this.#pending.length));
        });
      }

      read(): TcpSocket | undefined {
        return this.#pending.shift()?.accept((message) => processor.post(message));
      }

      close(): void {
        listen(undefined);
      }
    }
    return {
      http: { server: httpServerOn(processor.timers), listener: Listener, port: 80 },
      random,
      asset,
      hostName,
      radio: this.air?.radioFor(processor),
      sendDatagram: this.#datagrams(processor),
      mqtt: this.#mqtt(processor),
    };
  }

  #mqtt(processor: Processor): MqttTransport {
    const connect: MqttTransport["connect"] = (address, callbacks) => {
      let socket: TcpSocket | undefined;
      let closed = false;
      const accept = (broker: ClientEvents): Connection => {
        const connection = this.#connection(address.host, broker);
        this.#open.push(connection);
        socket = connection.accept((message) => processor.post(message));
        connection.attach(callbacks);
        if (closed || !processor.powered) connection.release(true);
        return connection;
      };
      loopbackAddress(address.host);
      this.dial(address, accept, () => processor.post(() => closed || callbacks.onError()));
      return {
        read: (count) => socket?.read(count),
        write: (bytes) => socket?.write(bytes),
        close() {
          closed = true;
          socket?.close();
        },
      };
    };
    return { client: mqttClientOn(processor.timers), connect, checkHost: loopbackAddress };
  }

  #connection(address: string, peer: ClientEvents): Connection {
    const connection = new Connection(address, peer, () => {
      this.#open = this.#open.filter((it) => it !== connection);
      this.#timeline.after(0, () => this.#admit());
    });
    return connection;
  }

  #datagrams(processor: Processor): SendDatagram {
    return (host, port, packet, onReply) => {
      let open = true;
      for (const reply of this.#options.answerDatagram?.(host, port, packet) ?? [])
        this.#timeline.after(ROUND_TRIP_US, () => processor.post(() => open && onReply(reply)));
      return { close: () => (open = false) };
    };
  }

  #admit(): void {
    while (this.#arrive && this.#knocking.length > 0 && this.#open.length < MOST_CONNECTIONS) {
      const connection = this.#knocking.shift() as Connection;
      this.#open.push(connection);
      this.#arrive(connection);
    }
  }
}
