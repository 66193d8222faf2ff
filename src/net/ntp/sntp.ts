/** SNTP packets (RFC 4330). The SDK's client believes any packet at all, and throws at a short one. */

import { sameBytes, viewOf } from "../../bytes.js";

export const NTP_PORT = 123;
export const NONCE_BYTES = 8;

const PACKET_BYTES = 48;
const VERSION_4_CLIENT = 0x23;
const SERVER_MODE = 4;
const UNSYNCHRONISED = 3;
const LAST_STRATUM = 15;
const ORIGIN_AT = 24;
const TRANSMIT_AT = 40;
const SECONDS_1900_TO_1970 = 2_208_988_800;

/** The server repeats the nonce, which one who cannot see the request cannot do. */
export function timeRequest(nonce: Uint8Array): Uint8Array {
  const packet = new Uint8Array(PACKET_BYTES);
  packet[0] = VERSION_4_CLIENT;
  packet.set(nonce, TRANSMIT_AT);
  return packet;
}

/** Unix milliseconds, if this answers our request and its server knows the time. */
export function timeOfReply(packet: Uint8Array, nonce: Uint8Array): number | undefined {
  if (packet.length < PACKET_BYTES || (packet[0] & 7) !== SERVER_MODE || packet[0] >> 6 === UNSYNCHRONISED)
    return undefined;
  if (packet[1] === 0 || packet[1] > LAST_STRATUM) return undefined;
  if (!sameBytes(packet.subarray(ORIGIN_AT, ORIGIN_AT + NONCE_BYTES), nonce)) return undefined;
  const view = viewOf(packet);
  const stamp = view.getUint32(TRANSMIT_AT);
  if (stamp === 0) return undefined;
  // The count wraps in 2036.
  const seconds = (stamp - SECONDS_1900_TO_1970) >>> 0;
  return seconds * 1000 + Math.floor((view.getUint32(TRANSMIT_AT + 4) / 2 ** 32) * 1000);
}
