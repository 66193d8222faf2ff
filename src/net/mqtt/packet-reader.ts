/**
 * Cuts a broker's bytes into whole packets that are safe for the SDK's client. That one allocates whatever
 * a length asks for, queues replies without limit, never gets past an empty message, and hides the retain flag.
 */

import { PACKET } from "../../board/mqtt.js";

/** After the fixed header. A longer message is read past. */
export const MAX_PACKET_BYTES = 1024;
const MAX_HEADER_BYTES = 5;
const MAX_SUBSCRIPTIONS_AT_ONCE = 8;
const QOS_BITS = 0x06;

export interface Packet {
  type: number;
  retained: boolean;
  /** With the fixed header. */
  bytes: Uint8Array;
}

/** Every subscription is at QoS 0, so the broker may send nothing that needs a reply. */
function isExpected(first: number, length: number): boolean {
  const type = first >> 4;
  if (type === PACKET.publish) return (first & QOS_BITS) === 0 && length > 2;
  if (type === PACKET.suback) return length > 2 && length <= 2 + MAX_SUBSCRIPTIONS_AT_ONCE;
  if (type === PACKET.pingresp) return length === 0;
  return (type === PACKET.connack || type === PACKET.puback || type === PACKET.unsuback) && length === 2;
}

function notMqtt(): Error {
  return new Error("the broker does not keep to MQTT 3.1.1: check the port and tls");
}

export class PacketReader {
  readonly #header: number[] = [];
  #bytes: Uint8Array | undefined;
  /** Of the body. 0 while the header is being read. */
  #left = 0;

  /** The most that `take` may be given next. */
  get wanted(): number {
    return Math.min(this.#left, MAX_PACKET_BYTES) || 1;
  }

  get inHeader(): boolean {
    return this.#left === 0;
  }

  /** Gives the packet that these bytes complete, unless it is to be passed over. */
  take(bytes: Uint8Array): Packet | undefined {
    if (this.#left > 0) {
      this.#bytes?.set(bytes, this.#bytes.length - this.#left);
      this.#left -= bytes.length;
    } else if (!this.#takeHeader(bytes[0])) return undefined;
    return this.#left === 0 ? this.#finish() : undefined;
  }

  /** Gives whether the header is whole. */
  #takeHeader(byte: number): boolean {
    const header = this.#header;
    if (header.push(byte) === MAX_HEADER_BYTES && byte & 0x80) throw notMqtt();
    if (header.length === 1 || byte & 0x80) return false;
    for (let at = header.length - 1; at > 0; at--) this.#left = (this.#left << 7) | (header[at] & 0x7f);
    if (!isExpected(header[0], this.#left)) throw notMqtt();
    if (this.#left <= MAX_PACKET_BYTES) this.#bytes = new Uint8Array(header.length + this.#left);
    this.#bytes?.set(header);
    return true;
  }

  #finish(): Packet | undefined {
    const bytes = this.#bytes;
    const bodyAt = this.#header.length;
    this.#header.length = 0;
    this.#bytes = undefined;
    if (!bytes) return undefined;
    const type = bytes[0] >> 4;
    if (type === PACKET.publish) {
      const topicBytes = (bytes[bodyAt] << 8) | bytes[bodyAt + 1];
      const payloadBytes = bytes.length - bodyAt - 2 - topicBytes;
      if (topicBytes === 0 || payloadBytes < 0) throw notMqtt();
      if (payloadBytes === 0) return undefined;
    }
    return { type, retained: (bytes[0] & 1) === 1, bytes };
  }
}
