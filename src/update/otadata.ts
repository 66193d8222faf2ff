/**
 * The bootloader's choice of slot: an entry in each of two sectors, of which the valid one with the higher
 * number counts. The SDK has no call that confirms an image, so this rewrites the entry as ESP-IDF does.
 */

import type { FlashPartition } from "../board/board.js";
import { fromHex, toHex } from "../bytes.js";
import { appendCrc, blankBytes, endsWithCrc, getUint, setUint } from "../store/encoding.js";
import { SECTOR_BYTES } from "../store/medium.js";
import { type ImageId, TAIL_BYTES } from "./note.js";

const ENTRY_BYTES = 32;
/** These three lie in the entry's label, which ESP-IDF never reads. */
const SIZE_AT = 4;
const TAIL_AT = 8;
const LABEL_CRC_AT = TAIL_AT + TAIL_BYTES;
const STATE_AT = 24;
const CRC_AT = 28;
const BLANK = 0xffffffff;

// ESP-IDF's esp_ota_img_states_t.
const PENDING_VERIFY = 1;
const VALID = 2;
const INVALID = 3;
const ABORTED = 4;

interface Entry {
  sector: number;
  seq: number;
  state: number;
  bytes: Uint8Array;
}

/** CRC-32 of the entry's number alone, begun from a register of 0. */
function crcOf(seq: number): number {
  let crc = seq;
  for (let bit = 0; bit < 32; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return ~crc >>> 0;
}

export class Otadata {
  readonly #partition: FlashPartition;

  constructor(partition: FlashPartition) {
    this.#partition = partition;
  }

  /** The chosen image has yet to be confirmed. */
  get unconfirmed(): boolean {
    return (this.#validEntries()[0]?.state ?? VALID) !== VALID;
  }

  /** It rises with each switch of slots, and falls back with a rollback. */
  get chosenSeq(): number {
    return this.#validEntries()[0]?.seq ?? 0;
  }

  /** The image for which the chosen entry was confirmed. One that came over USB has left none. */
  get confirmedImage(): ImageId | undefined {
    const bytes = this.#validEntries()[0]?.bytes;
    if (!bytes || !endsWithCrc(bytes, SIZE_AT, LABEL_CRC_AT)) return undefined;
    return { size: getUint(bytes, SIZE_AT, 4), tail: toHex(bytes.subarray(TAIL_AT, LABEL_CRC_AT)) };
  }

  /** There is an earlier image to go back to. */
  get hasFallback(): boolean {
    return this.#validEntries().length > 1;
  }

  /** A torn write can leave a state that the bootloader does not know, and would then never give up. */
  ensurePending(): void {
    this.#setState(PENDING_VERIFY);
  }

  /** A power cut before this ends brings the earlier image back. */
  confirm(image: ImageId | undefined): void {
    this.#setState(VALID, image);
  }

  /** The next boot takes the earlier image. */
  reject(): void {
    if (this.hasFallback) this.#setState(INVALID);
  }

  #setState(state: number, image?: ImageId): void {
    const [chosen] = this.#validEntries();
    if (!chosen || chosen.state === state) return;
    setUint(chosen.bytes, STATE_AT, 4, state);
    if (image) {
      setUint(chosen.bytes, SIZE_AT, 4, image.size);
      chosen.bytes.set(fromHex(image.tail), TAIL_AT);
      appendCrc(chosen.bytes, SIZE_AT, LABEL_CRC_AT);
    }
    this.#partition.eraseBlock(chosen.sector);
    this.#partition.write(chosen.bytes, chosen.sector * SECTOR_BYTES);
  }

  /** An entry that cannot be read counts as blank, since failing flash must not keep the door from starting. */
  #read(sector: number): Uint8Array {
    try {
      return new Uint8Array(this.#partition.read(ENTRY_BYTES, sector * SECTOR_BYTES));
    } catch {
      return blankBytes(ENTRY_BYTES);
    }
  }

  /** The chosen one first. */
  #validEntries(): Entry[] {
    const entries: Entry[] = [];
    for (const sector of [0, 1]) {
      const bytes = this.#read(sector);
      const [seq, state] = [getUint(bytes, 0, 4), getUint(bytes, STATE_AT, 4)];
      const givenUp = state === INVALID || state === ABORTED;
      if (seq !== BLANK && !givenUp && getUint(bytes, CRC_AT, 4) === crcOf(seq))
        entries.push({ sector, seq, state, bytes });
    }
    return entries.length > 1 && entries[1].seq > entries[0].seq ? entries.reverse() : entries;
  }
}
