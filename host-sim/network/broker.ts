/** An MQTT broker in memory and in virtual time. Sessions are clean, and subscriptions name one topic each. */

import { PACKET } from "../../src/board/mqtt.js";
import { joinBytes } from "../../src/bytes.js";
import { decodeUtf8, encodeUtf8 } from "../../src/utf8.js";
import type { Timeline } from "../timeline.js";
import type { Dial } from "./lan.js";
import { PacketFields, field, packet, word } from "./mqtt-packets.js";
import type { Connection } from "./tcp.js";

const ONE_WAY_US = 2000;
const NOT_AUTHORIZED = 5;

export interface Published {
  topic: string;
  text: string;
  retain: boolean;
}

interface Peer {
  connection: Connection;
  input: Uint8Array;
  topics: Set<string>;
  will?: Published;
}

export class MemoryBroker {
  readonly retained = new Map<string, string>();
  /** Hears all that is published. */
  onPublished: ((message: Published) => void) | undefined;
  /** If set, no others are accepted. */
  credentials: { user: string; password: string } | undefined;
  /** `down` refuses connections; `deaf` takes them and reads nothing. */
  condition: "up" | "down" | "deaf" = "up";
  readonly #timeline: Timeline;
  readonly #peers = new Set<Peer>();

  constructor(timeline: Timeline) {
    this.#timeline = timeline;
  }

  readonly dial: Dial = (_, accept, refuse) => {
    if (this.condition === "down") return refuse();
    const connection = accept({
      onData: (bytes) => this.#timeline.after(ONE_WAY_US, () => this.#take(peer, bytes)),
      onClose: () => this.#timeline.after(ONE_WAY_US, () => this.#drop(peer)),
    });
    const peer: Peer = { connection, input: new Uint8Array(0), topics: new Set() };
    this.#peers.add(peer);
  };

  publish(topic: string, text: string, retain = false): void {
    if (retain && text) this.retained.set(topic, text);
    else if (retain) this.retained.delete(topic);
    for (const peer of this.#peers) {
      if (peer.topics.has(topic))
        peer.connection.send(packet(PACKET.publish, 0, field(topic), encodeUtf8(text)));
    }
    this.onPublished?.({ topic, text, retain });
  }

  /** To every client, whether or not it is MQTT. */
  sendRaw(bytes: Uint8Array): void {
    for (const { connection } of this.#peers) connection.send(bytes);
  }

  hangUp(): void {
    for (const peer of this.#peers) this.#drop(peer);
  }

  #drop(peer: Peer): void {
    if (!this.#peers.delete(peer)) return;
    peer.connection.close();
    if (peer.will) this.publish(peer.will.topic, peer.will.text, peer.will.retain);
  }

  #take(peer: Peer, bytes: Uint8Array): void {
    if (this.condition === "deaf" || !this.#peers.has(peer)) return;
    peer.connection.acknowledge(bytes.length);
    peer.input = joinBytes(peer.input, bytes);
    for (let fields; (fields = PacketFields.first(peer.input));) {
      peer.input = peer.input.subarray(fields.length);
      this.#serve(peer, fields);
    }
  }

  #serve(peer: Peer, fields: PacketFields): void {
    const { connection } = peer;
    if (fields.type === PACKET.connect) this.#admit(peer, fields);
    else if (fields.type === PACKET.pingreq) connection.send(packet(PACKET.pingresp, 0));
    else if (fields.type === PACKET.publish) {
      const topic = fields.text();
      if (fields.flags & 0x06) connection.send(packet(PACKET.puback, 0, word(fields.word())));
      this.publish(topic, decodeUtf8(fields.bytes()), (fields.flags & 1) === 1);
    } else if (fields.type === PACKET.subscribe) this.#subscribe(peer, fields);
    else {
      connection.send(packet(PACKET.unsuback, 0, word(fields.word())));
      peer.topics.delete(fields.text());
    }
  }

  #admit(peer: Peer, fields: PacketFields): void {
    fields.text();
    const [, flags] = fields.bytes(4);
    fields.text();
    const will = { topic: fields.text(), text: fields.text(), retain: (flags & 0x20) !== 0 };
    const [user, password] = [fields.text(), fields.text()];
    const wanted = this.credentials ?? { user, password };
    const welcome = wanted.user === user && wanted.password === password;
    peer.connection.send(packet(PACKET.connack, 0, [0, welcome ? 0 : NOT_AUTHORIZED]));
    if (welcome) peer.will = will;
    else this.#drop(peer);
  }

  #subscribe({ connection, topics }: Peer, fields: PacketFields): void {
    const id = fields.word();
    const added: string[] = [];
    for (; fields.left > 0; fields.bytes(1)) added.push(fields.text());
    connection.send(packet(PACKET.suback, 0, word(id), new Uint8Array(added.length)));
    for (const topic of added) {
      topics.add(topic);
      const text = this.retained.get(topic);
      if (text) connection.send(packet(PACKET.publish, 1, field(topic), encodeUtf8(text)));
    }
  }
}
