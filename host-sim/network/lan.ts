/** The network around the unit, in memory and in virtual time. It outlasts a power cut; its connections do not. */

import { type BrokerAddress, type MqttTransport, loopbackAddress } from "../../src/board/mqtt.js";
import type { TcpSocket } from "../../src/board/tcp.js";
import type { ListenerOptions, NetworkBoard, SendDatagram, TcpListener } from "../../src/board/network.js";
import { RAM } from "../../src/board/ram.js";
import type { NativeHeap } from "../esp32/native-heap.js";
import type { Processor } from "../esp32/processor.js";
import type { RamShares } from "../esp32/ram-budget.js";
import type { Random } from "../random.js";
import type { Timeline } from "../timeline.js";
import { Air, type Router } from "./air.js";
import { httpServerOn } from "./http-server.js";
import { Lwip } from "./lwip.js";
import { mqttClientOn } from "./mqtt-client.js";
import { SdkSocket } from "./sdk-socket.js";
import { type ClientEvents, Connection } from "./tcp.js";

/** A client that lwIP has no room for repeats its SYN after these pauses, and then gives up. */
const SYN_PAUSES_US = [1e6, 2e6, 4e6, 8e6, 16e6, 32e6];
const MAX_CONNECTING = 256;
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
  /** Other shares than the firmware is built with, for lwIP and the heap. */
  ram?: Partial<RamShares>;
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
  #lwip: Lwip | undefined;
  /** Clients that are not yet connected. */
  readonly #connecting = new Set<Connection>();
  #arrive: ((connection: Connection) => void) | undefined;
  #booting = true;

  constructor(timeline: Timeline, random: Random, options: LanOptions) {
    this.#timeline = timeline;
    this.#random = random;
    this.#options = options;
    this.air = options.wifi && new Air(timeline, options.wifi.router);
  }

  get openConnections(): number {
    return this.#lwip?.connections.filter((it) => !it.closedByUnit).length ?? 0;
  }

  /** Of this boot. */
  get heap(): NativeHeap | undefined {
    return this.#lwip?.heap;
  }

  /** To the unit's HTTP port. While the unit boots, the client keeps trying. */
  connect(address: string, client: ClientEvents): Connection {
    const connection = new Connection(this.#timeline, address, client);
    const reachable = this.air ? this.air.joined || this.air.accessPointOpen : this.#arrive || this.#booting;
    if (reachable && this.#connecting.size < MAX_CONNECTING) {
      this.#connecting.add(connection);
      this.#sendSyn(connection);
    } else this.#timeline.after(0, () => connection.reset());
    return connection;
  }

  powerOff(): void {
    this.#arrive = undefined;
    this.#booting = true;
    this.air?.powerOff();
    const connections = [...(this.#lwip?.connections ?? []), ...this.#connecting];
    this.#connecting.clear();
    this.#lwip = undefined;
    for (const connection of connections) connection.reset();
  }

  powerOn(processor: Processor): NetworkBoard {
    const { asset, hostName, random = (count) => this.#random.bytes(count) } = this.#options;
    const lwip = (this.#lwip = new Lwip({ ...RAM, ...this.#options.ram }, processor));
    const listen = (arrive: ((connection: Connection) => void) | undefined): void => {
      if (!processor.powered) return;
      this.#arrive = arrive;
      this.#booting = false;
      for (const connection of [...this.#connecting]) this.#sendSyn(connection);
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
        const connection = this.#pending.shift();
        return connection && new SdkSocket({ from: { lwip, connection } });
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
      mqtt: this.#mqtt(lwip),
    };
  }

  #mqtt(lwip: Lwip): MqttTransport {
    const { processor } = lwip;
    const connect: MqttTransport["connect"] = (address, callbacks) => {
      let socket: TcpSocket | undefined;
      let closed = false;
      const refuse = (): void => processor.post(() => closed || callbacks.onError());
      const accept = (broker: ClientEvents): Connection => {
        const connection = new Connection(this.#timeline, address.host, broker);
        if (!closed && processor.powered && connection.establish(lwip))
          socket = new SdkSocket({ ...callbacks, from: { lwip, connection } });
        else {
          connection.reset();
          refuse();
        }
        return connection;
      };
      loopbackAddress(address.host);
      this.dial(address, accept, refuse);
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

  #datagrams(processor: Processor): SendDatagram {
    return (host, port, packet, onReply) => {
      let open = true;
      for (const reply of this.#options.answerDatagram?.(host, port, packet) ?? [])
        this.#timeline.after(ROUND_TRIP_US, () => processor.post(() => open && onReply(reply)));
      return { close: () => (open = false) };
    };
  }

  #sendSyn(connection: Connection, tries = 0): void {
    if (!this.#lwip || !this.#arrive || !this.#connecting.has(connection)) return;
    if (connection.establish(this.#lwip)) this.#arrive(connection);
    else if (tries === SYN_PAUSES_US.length) connection.reset();
    else if (!connection.freed)
      return void this.#timeline.after(SYN_PAUSES_US[tries], () => this.#sendSyn(connection, tries + 1));
    this.#connecting.delete(connection);
  }
}
