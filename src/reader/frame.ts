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
  const frame = new Uint8Array(EMPTY_FRAME_BYTES + data.length);
  frame[0] = seq;
  frame[1] = code;
  frame[2] = data.length;
  frame.set(data, HEADER_BYTES);
  const end = HEADER_BYTES + data.length;
  let checksum = 0;
  for (let i = 0; i < end; i++) checksum ^= frame[i];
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

/** Gathers one reply in a buffer that it reuses. It knows nothing of time. */
export class ReplyParser {
  readonly #bytes = new Uint8Array(EMPTY_FRAME_BYTES + MAX_REPLY_DATA);
  #count = 0;
  #missing = EMPTY_FRAME_BYTES;
  #checksum = 0;

  reset(): void {
    this.#count = 0;
    this.#missing = EMPTY_FRAME_BYTES;
    this.#checksum = 0;
  }

  /** The fewest bytes that can still be missing. */
  get missing(): number {
    return this.#missing;
  }

  get seq(): number {
    return this.#bytes[0];
  }

  get status(): number {
    return this.#bytes[1];
  }

  get length(): number {
    return this.#bytes[2];
  }

  data(): Uint8Array {
    return this.#bytes.slice(HEADER_BYTES, HEADER_BYTES + this.length);
  }

  /** After "complete" or "damaged", reset before pushing again. */
  push(byte: number): FrameProgress {
    this.#bytes[this.#count++] = byte;
    if (this.#count === HEADER_BYTES) {
      if (byte > MAX_REPLY_DATA) return "damaged";
      this.#missing += byte;
    }
    if (--this.#missing === 0) return byte === ETX && this.#checksum === 0 ? "complete" : "damaged";
    this.#checksum ^= byte;
    return "more";
  }
}
