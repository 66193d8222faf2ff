/**
 * One connection to the broker. Its socket's callbacks only record what happened; `receive` and `flush` do
 * the work.
 */

import {
  type BrokerCallbacks,
  type BrokerSocket,
  type MqttClient,
  type MqttTransport,
  PACKET,
  type WriteOptions,
} from "../../board/mqtt.js";
import type { SocketCallbacks } from "../../board/tcp.js";
import { joinBytes } from "../../bytes.js";
import { encodeUtf8 } from "../../utf8.js";
import { SafeSocket } from "../common/safe-socket.js";
import { type MqttSettings, certificateIn } from "./mqtt-settings.js";
import { type Packet, PacketReader } from "./packet-reader.js";
import { NoResolver, Pipe, type PipeOptions } from "./pipe.js";
import { type UnitTopic, nodeId, unitTopic } from "./topics.js";

/** Messages wait for `hasRoom`, so only a broker that has stopped reading gets this far. */
const MAX_UNSENT_BYTES = 3072;
const LAST_PACKET_ID = 0xffff;
const BAD_CREDENTIALS: readonly number[] = Object.freeze([4, 5]);

export interface Message {
  topic: string;
  payload: Uint8Array;
  /** The broker had it in store when we subscribed. */
  retained: boolean;
}

/** A message, or the broker's reply to the packet with this id. */
export interface Received {
  type: number;
  id?: number;
  message?: Message;
}

export class Link {
  readonly settings: Readonly<MqttSettings>;
  /** The broker has taken our CONNECT. */
  accepted = false;
  /** Says that `receive` or `flush` may have something to do, or that there may be something to send. */
  readonly wake: () => void;
  readonly #transport: MqttTransport;
  readonly #socket: BrokerSocket;
  readonly #reader = new PacketReader();
  /** The TCP socket itself, beneath any TLS. */
  #wire: SafeSocket | undefined;
  #client: MqttClient | undefined;
  #pipe: Pipe | undefined;
  #heard: { id?: number; topic?: string; payload?: Uint8Array } = {};
  #unsent: Uint8Array[] = [];
  #unsentBytes = 0;
  #readable = 0;
  #writable = 0;
  #lastId = 0;
  #failure: string | undefined;

  constructor(
    transport: MqttTransport,
    settings: MqttSettings,
    unixMs: number | undefined,
    wake: () => void,
  ) {
    const { host, port, tls, ca } = settings;
    this.settings = settings;
    this.#transport = transport;
    this.wake = wake;
    const trust = tls ? { ca: certificateIn(ca), unixMs } : undefined;
    const callbacks: BrokerCallbacks = {
      onReadable: (count) => {
        this.#readable = count;
        wake();
      },
      onWritable: (count) => {
        this.#writable = count;
        wake();
      },
      onError: () => this.#fail(this.#lossMessage),
      onWork: wake,
    };
    const address = { host, port: port || (tls ? 8883 : 1883), tls: trust };
    const open = (owner: SocketCallbacks): SafeSocket =>
      (this.#wire = new SafeSocket((inner) => transport.connect(address, inner), owner));
    this.#socket =
      trust && transport.secure ? transport.secure(host, trust, open, callbacks) : open(callbacks);
  }

  /**
   * Call several times a second. It waits for the CONNACK, as a broker that refuses us hangs up before we
   * have read why.
   */
  watch(): void {
    if (this.accepted || this.handshaking || this.#wire?.closed) this.#wire?.watch();
  }

  /** Until this is false, `receive` may block for seconds. */
  get handshaking(): boolean {
    return this.#socket.work !== undefined && !this.#client;
  }

  get hasRoom(): boolean {
    return this.accepted && this.#unsentBytes === 0;
  }

  topic(topic: UnitTopic): string {
    return unitTopic(this.settings.prefix, this.settings.unit, topic);
  }

  /** Reads at most one packet, and gives whether it read anything. Throws once the connection is of no more use. */
  receive(onReceived: (received: Received) => void): boolean {
    if (this.#readable === 0 && this.#failure) throw new Error(this.#failure);
    if (this.#readable === 0) this.#socket.work?.();
    if (!this.#client && (this.#writable > 0 || this.#readable > 0)) this.#startClient();
    if (this.#readable === 0) return false;
    for (let more = true; more && this.#readable > 0;) {
      const count = Math.min(this.#readable, this.#reader.wanted);
      more = this.#reader.inHeader;
      this.#readable -= count;
      const bytes = this.#socket.read(count);
      if (!bytes) throw new Error(this.#lossMessage);
      const packet = this.#reader.take(new Uint8Array(bytes));
      if (!packet) continue;
      onReceived(this.#decode(packet));
      break;
    }
    return true;
  }

  flush(): void {
    // Bytes may go on coming from a broker that has been given up.
    if (this.#failure && this.accepted) throw new Error(this.#failure);
    if (this.#unsentBytes === 0 || this.#writable === 0 || this.#failure) return;
    const bytes = joinBytes(...this.#unsent);
    const count = Math.min(bytes.length, this.#writable);
    this.#unsent = count < bytes.length ? [bytes.subarray(count)] : [];
    this.#unsentBytes -= count;
    this.#writable = this.#socket.write(bytes.subarray(0, count)) ?? 0;
  }

  /** Gives the id that a PUBACK will carry, if it is `confirmed`. */
  publish(topic: string, text: string | Uint8Array, delivery: "once" | "retained" | "confirmed"): number {
    const options = { topic, retain: delivery === "retained", QoS: delivery === "confirmed" ? 1 : 0 };
    return this.#write(PACKET.publish, options, text);
  }

  /** At QoS 0 in a clean session, so the broker keeps nothing for later. Gives the id that the SUBACK will carry. */
  subscribe(...topics: string[]): number {
    return this.#write(PACKET.subscribe, { items: topics.map((topic) => ({ topic })) });
  }

  unsubscribe(topic: string): void {
    this.#write(PACKET.unsubscribe, { items: [{ topic }] });
  }

  /** With no DISCONNECT, so that the broker publishes the will. */
  close(): void {
    this.#failure ??= "closed";
    try {
      this.#client?.close();
    } finally {
      this.#socket.close();
    }
  }

  get #lossMessage(): string {
    if (this.accepted) return "the connection to the broker was lost";
    return `the broker cannot be reached: check host, port${this.settings.tls ? ", tls and ca" : " and tls"}`;
  }

  #write(operation: number, options: Partial<WriteOptions>, text: string | Uint8Array = ""): number {
    // The client's own numbers would reach 0, which brokers refuse.
    const id = (this.#lastId = (this.#lastId % LAST_PACKET_ID) + 1);
    const payload = typeof text === "string" ? encodeUtf8(text) : text;
    if (!this.#failure) this.#client?.write(payload, { ...options, operation, id });
    return id;
  }

  #startClient(): void {
    const { host, prefix, unit, user, password, keepAliveSeconds } = this.settings;
    const pipe: PipeOptions = { onMade: (it) => (this.#pipe = it), onWrite: (bytes) => this.#queue(bytes) };
    const client: MqttClient = new this.#transport.client({
      host,
      id: nodeId(prefix, unit),
      user,
      password,
      keepAlive: 1000 * keepAliveSeconds,
      will: { topic: this.topic("availability"), message: "offline", QoS: 1, retain: true },
      dns: { io: NoResolver },
      socket: { ...pipe, io: Pipe },
      onReadable: (count, { topic }) =>
        (this.#heard = { topic, payload: new Uint8Array(client.read(count)) }),
      onControl: ({ id }) => (this.#heard = { id }),
      onError: () => this.#fail("the broker has stopped answering"),
    });
    this.#client = client;
    this.#pipe?.open();
  }

  #decode({ type, retained, bytes }: Packet): Received {
    if ((type === PACKET.connack) === this.accepted) throw new Error("the broker spoke out of turn");
    if (type === PACKET.connack) {
      // The client would not say why, and throws on the bytes that follow a refusal.
      const code = bytes[bytes.length - 1];
      if (BAD_CREDENTIALS.includes(code)) throw new Error("the broker refused us: check user and password");
      if (code !== 0) throw new Error(`the broker refused us with code ${code}`);
      this.accepted = true;
    }
    this.#pipe?.deliver(bytes);
    const { id, topic, payload } = this.#heard;
    this.#heard = {};
    return { type, id, message: topic && payload ? { topic, payload, retained } : undefined };
  }

  #queue(bytes: Uint8Array): void {
    if (this.#unsentBytes + bytes.length > MAX_UNSENT_BYTES) return this.#fail("the broker takes no data");
    // Keep the list short: joining spreads it onto the small stack of XS.
    if (this.#unsent.push(bytes) > 16) this.#unsent = [joinBytes(...this.#unsent)];
    this.#unsentBytes += bytes.length;
    this.wake();
  }

  #fail(why: string): void {
    this.#failure ??= why;
    this.wake();
  }
}
