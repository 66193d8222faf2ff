/** MQTT 3.1.1 packets, for the model of the SDK's client and for the broker in memory. */

import { joinBytes } from "../../src/bytes.js";
import { decodeUtf8, encodeUtf8 } from "../../src/utf8.js";

export function word(value: number): number[] {
  return [value >> 8, value & 0xff];
}

export function field(text: string): Uint8Array {
  const bytes = encodeUtf8(text);
  return joinBytes(word(bytes.length), bytes);
}

export function packet(type: number, flags: number, ...parts: ArrayLike<number>[]): Uint8Array {
  const body = joinBytes(...parts);
  const header = [(type << 4) | flags];
  let left = body.length;
  for (; left > 0x7f; left >>= 7) header.push(0x80 | (left & 0x7f));
  return joinBytes(header, [left], body);
}

/** A packet, read from the front. */
export class PacketFields {
  readonly type: number;
  readonly flags: number;
  /** With the fixed header. */
  readonly length: number;
  #rest: Uint8Array;

  private constructor(bytes: Uint8Array, bodyAt: number) {
    this.type = bytes[0] >> 4;
    this.flags = bytes[0] & 0x0f;
    this.length = bytes.length;
    this.#rest = bytes.subarray(bodyAt);
  }

  /** Undefined until the first packet is whole. */
  static first(bytes: Uint8Array): PacketFields | undefined {
    for (let at = 1, length = 0; at < bytes.length; at++) {
      length += (bytes[at] & 0x7f) * 128 ** (at - 1);
      if (bytes[at] & 0x80) continue;
      const end = at + 1 + length;
      return end <= bytes.length ? new PacketFields(bytes.subarray(0, end), at + 1) : undefined;
    }
    return undefined;
  }

  get left(): number {
    return this.#rest.length;
  }

  bytes(count = this.#rest.length): Uint8Array {
    const bytes = this.#rest.slice(0, count);
    this.#rest = this.#rest.subarray(count);
    return bytes;
  }

  word(): number {
    const [high, low] = this.bytes(2);
    return (high << 8) | low;
  }

  text(): string {
    return decodeUtf8(this.bytes(this.word()));
  }
}
