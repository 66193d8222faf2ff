/**
 * The bootloader's choice of slot: an entry in each of two sectors, of which the valid one with the higher
 * number counts. The SDK has no call that confirms an image, so this rewrites the entry as ESP-IDF does.
 */

import type { FlashPartition } from "../board/board.js";
import { getUint, setUint } from "../store/encoding.js";
import { SECTOR_BYTES } from "../store/medium.js";

const ENTRY_BYTES = 32;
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

  /** There is an earlier image to go back to. */
  get hasFallback(): boolean {
    return this.#validEntries().length > 1;
  }

  /** A torn write can leave a state that the bootloader does not know, and would then never give up. */
  ensurePending(): void {
    this.#setState(PENDING_VERIFY);
  }

  /** A power cut before this ends brings the earlier image back. */
  confirm(): void {
    this.#setState(VALID);
  }

  /** The next boot takes the earlier image. */
  reject(): void {
    if (this.hasFallback) this.#setState(INVALID);
  }

  #setState(state: number): void {
    const [chosen] = this.#validEntries();
    if (!chosen || chosen.state === state) return;
    setUint(chosen.bytes, STATE_AT, 4, state);
    this.#partition.eraseBlock(chosen.sector);
    this.#partition.write(chosen.bytes, chosen.sector * SECTOR_BYTES);
  }

  /** The chosen one first. */
  #validEntries(): Entry[] {
    const entries: Entry[] = [];
    for (const sector of [0, 1]) {
      const bytes = new Uint8Array(this.#partition.read(ENTRY_BYTES, sector * SECTOR_BYTES));
      const [seq, state] = [getUint(bytes, 0, 4), getUint(bytes, STATE_AT, 4)];
      const givenUp = state === INVALID || state === ABORTED;
      if (seq !== BLANK && !givenUp && getUint(bytes, CRC_AT, 4) === crcOf(seq))
        entries.push({ sector, seq, state, bytes });
    }
    return entries.length > 1 && entries[1].seq > entries[0].seq ? entries.reverse() : entries;
  }
}
