/** The `otadata` partition, as ESP-IDF 6.0 reads and writes it. It shares no code with the firmware's view of it. */

import type { FlashPartition } from "../../src/board/board.js";
import { viewOf } from "../../src/bytes.js";
import { SECTOR_BYTES } from "./flash.js";

export const OtaState = { new: 0, pendingVerify: 1, valid: 2, invalid: 3, aborted: 4 } as const;
const NO_SEQ = 0xffffffff;
export const SLOT_COUNT = 2;

export interface OtaEntry {
  sector: number;
  seq: number;
  state: number;
  crc: number;
}

/** The ROM's `crc32_le` with 0xFFFFFFFF given, which it inverts going in and coming out. */
export function seqCrc(seq: number): number {
  let crc = 0;
  for (const shift of [0, 8, 16, 24]) {
    crc ^= (seq >>> shift) & 0xff;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xedb88320 : crc >>> 1;
  }
  return ~crc >>> 0;
}

export function readEntries(otadata: FlashPartition): OtaEntry[] {
  return [0, 1].map((sector) => {
    const view = new DataView(otadata.read(32, sector * SECTOR_BYTES));
    const [seq, state, crc] = [0, 24, 28].map((at) => view.getUint32(at, true));
    return { sector, seq, state, crc };
  });
}

export function writeEntry(otadata: FlashPartition, { sector, seq, state, crc }: OtaEntry): void {
  const bytes = new Uint8Array(32).fill(0xff);
  viewOf(bytes).setUint32(0, seq, true);
  viewOf(bytes).setUint32(24, state, true);
  viewOf(bytes).setUint32(28, crc, true);
  otadata.eraseBlock(sector);
  otadata.write(bytes, sector * SECTOR_BYTES);
}

export const isWritten = ({ seq, crc }: OtaEntry): boolean => seq !== NO_SEQ && crc === seqCrc(seq);

/** This takes no notice of the CRC. */
export const isRuledOut = ({ seq, state }: OtaEntry): boolean =>
  seq === NO_SEQ || state === OtaState.invalid || state === OtaState.aborted;

export const slotOf = ({ seq }: OtaEntry): number => ((seq - 1) >>> 0) % SLOT_COUNT;

export function activeEntry(entries: OtaEntry[]): OtaEntry | undefined {
  return entries.filter((it) => isWritten(it) && !isRuledOut(it)).sort((a, b) => b.seq - a.seq)[0];
}
