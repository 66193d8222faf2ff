/** Blocks on the wire: SeqNo, command or status, Len, data, BCC, ETX. Nothing is escaped, so Len alone frames. */

export const STX = 0x02;
export const ETX = 0x03;
export const ACK = 0x06;
export const NAK = 0x15;

const HEADER_BYTES = 3;
export const EMPTY_FRAME_BYTES = HEADER_BYTES + 2;
/** The manual gives 16 for replies, yet lets Read_E2 ask for 19. */
const MAX_REPLY_DATA = 19;

export function encodeCommand(seq: number, code: number, data: ArrayLike<number>): ArrayBuffer {
  let left = data.length;
  const frame = new Uint8Array(EMPTY_FRAME_BYTES + left);
  const end = HEADER_BYTES + left;
  let checksum = (frame[0] = seq) ^ (frame[1] = code) ^ (frame[2] = left);
  frame.set(data, HEADER_BYTES);
  while (left) checksum ^= data[--left];
  frame[end] = checksum;
  frame[end + 1] = ETX;
  return frame.buffer;
}

/** Gives a command that has been sent another SeqNo, in place. */
export function renumber(frame: Uint8Array, seq: number): void {
  frame[frame.length - 2] ^= frame[0] ^ seq;
  frame[0] = seq;
}

export type FrameProgress = "more" | "complete" | "damaged";

/** Gathers one reply in a buffer that it reuses, and that the port fills directly. It knows nothing of time. */
export class ReplyParser {
  // These three hold once the reply is complete.
  seq = 0;
  status = 0;
  length = 0;
  /** The fewest bytes that can still be missing. */
  missing = EMPTY_FRAME_BYTES;
  /** What was taken after the end of the reply, if anything. */
  excess: Uint8Array | undefined;
  /** Zero beyond what has come, so that the checksum can take all six words. */
  readonly #bytes = new Uint8Array(EMPTY_FRAME_BYTES + MAX_REPLY_DATA);
  readonly #words = new Int32Array(this.#bytes.buffer);
  #count = 0;

  reset(): void {
    this.#words.fill(0);
    this.#count = 0;
    this.missing = EMPTY_FRAME_BYTES;
    this.excess = undefined;
  }

  /** Where the next bytes go. Then tell `took` how many they are. */
  get room(): Uint8Array {
    return this.#count ? this.#bytes.subarray(this.#count) : this.#bytes;
  }

  /** After "complete" or "damaged", reset before giving more. */
  took(count: number): FrameProgress {
    const bytes = this.#bytes;
    if ((this.length = bytes[2]) > MAX_REPLY_DATA) return "damaged";
    const end = EMPTY_FRAME_BYTES + this.length;
    if ((this.missing = end - (this.#count += count)) > 0) return "more";
    if (this.missing < 0) {
      this.excess = bytes.slice(end, this.#count);
      bytes.fill(0, end);
    }
    this.seq = bytes[0];
    this.status = bytes[1];
    const words = this.#words;
    let sum = words[0] ^ words[1] ^ words[2] ^ words[3] ^ words[4] ^ words[5];
    sum ^= sum >> 16;
    // The BCC cancels all that is before it.
    return bytes[end - 1] === ETX && ((sum ^ (sum >> 8)) & 0xff) === ETX ? "complete" : "damaged";
  }

  push(byte: number): FrameProgress {
    this.#bytes[this.#count] = byte;
    return this.took(1);
  }

  /** The first four bytes of the data, the most significant first. */
  uid(): number {
    const bytes = this.#bytes;
    return ((bytes[3] << 24) | (bytes[4] << 16) | (bytes[5] << 8) | bytes[6]) >>> 0;
  }

  data(): Uint8Array {
    return this.#bytes.slice(HEADER_BYTES, HEADER_BYTES + this.length);
  }
}
