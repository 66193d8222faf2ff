/** The SDK's MQTT client, as far as the firmware uses it: its socket is connected, and gives whole packets. */

import {
  type ClientOptions,
  type MqttClient,
  type MqttClientClass,
  PACKET,
  type WriteOptions,
} from "../../src/board/mqtt.js";
import type { SocketCallbacks, TcpSocket } from "../../src/board/tcp.js";
import { type Timer, type Timers, elapsedMs } from "../../src/ticks.js";
import { PacketFields, field, packet, word } from "./mqtt-packets.js";

const PROTOCOL_LEVEL = 4;

function connectPacket({ id, user, password, keepAlive, will }: ClientOptions): Uint8Array {
  const cleanWithWill = 0x06 | (will.QoS << 3) | (will.retain ? 0x20 : 0);
  const flags = cleanWithWill | (user ? 0x80 : 0) | (password ? 0x40 : 0);
  const texts = [id, will.topic, will.message, user, password].filter(Boolean).map(field);
  return packet(PACKET.connect, 0, field("MQTT"), [PROTOCOL_LEVEL, flags], word(keepAlive / 1000), ...texts);
}

function requestPacket(payload: Uint8Array, options: WriteOptions): Uint8Array {
  const { operation, id, topic = "", QoS = 0, retain, items = [] } = options;
  if (operation === PACKET.publish)
    return packet(operation, (QoS << 1) | (retain ? 1 : 0), field(topic), QoS ? word(id) : [], payload);
  const qos = operation === PACKET.subscribe ? [0] : [];
  return packet(operation, 2, word(id), ...items.flatMap((item) => [field(item.topic), qos]));
}

export function mqttClientOn(timers: Timers): MqttClientClass {
  return class implements MqttClient {
    readonly #options: ClientOptions;
    readonly #socket: TcpSocket;
    readonly #timer: Timer = timers.create(() => this.#keepAlive());
    #pingedAt = timers.ticks();
    #answeredAt = timers.ticks();
    #message: PacketFields | undefined;
    #closed = false;

    constructor(options: ClientOptions) {
      const Socket = options.socket.io as new (options: SocketCallbacks) => TcpSocket;
      this.#options = options;
      this.#socket = new Socket({
        ...options.socket,
        onReadable: (count) => this.#onPacket(new Uint8Array(this.#socket.read(count) as ArrayBuffer)),
        onWritable: () => {
          this.#socket.write(connectPacket(options));
          this.#timer.start(options.keepAlive / 4);
        },
        onError: () => options.onError(),
      });
    }

    read(count: number): ArrayBuffer {
      return this.#message?.bytes(count).buffer as ArrayBuffer;
    }

    write(payload: Uint8Array, options: WriteOptions): number {
      if (this.#closed) throw new TypeError("the client is closed");
      return this.#socket.write(requestPacket(payload, options)) ?? 0;
    }

    close(): void {
      this.#closed = true;
      this.#timer.close();
      this.#socket.close();
    }

    #onPacket(bytes: Uint8Array): void {
      const fields = PacketFields.first(bytes) as PacketFields;
      const operation = fields.type;
      if (operation === PACKET.pingresp) this.#answeredAt = timers.ticks();
      if (operation !== PACKET.publish)
        return this.#options.onControl({ operation, id: fields.left > 0 ? fields.word() : undefined });
      const topic = fields.text();
      this.#message = fields;
      this.#options.onReadable.call(this, fields.left, { topic });
    }

    /** As in the SDK, only a PINGRESP counts as a sign of life. */
    #keepAlive(): void {
      const { keepAlive } = this.#options;
      const now = timers.ticks();
      if (elapsedMs(this.#answeredAt, now) >= 1.5 * keepAlive) {
        this.#options.onError();
        return this.close();
      }
      this.#timer.start(keepAlive / 4);
      if (elapsedMs(this.#pingedAt, now) < 0.75 * keepAlive - 500) return;
      this.#pingedAt = now;
      this.#socket.write(packet(PACKET.pingreq, 0));
    }
  };
}
