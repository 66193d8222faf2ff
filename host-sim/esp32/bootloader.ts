/** ESP-IDF 6.0's bootloader (`bootloader_utility.c`), with rollback on, two slots and no factory image. */

import type { FlashPartition } from "../../src/board/board.js";
import {
  OtaState,
  SLOT_COUNT,
  activeEntry,
  isRuledOut,
  isWritten,
  readEntries,
  seqCrc,
  slotOf,
  writeEntry,
} from "./ota-entries.js";

/** Gives the slot that is booted. Throws where a board would reset for ever. */
export function chooseSlot(otadata: FlashPartition, holdsWholeImage: (slot: number) => boolean): number {
  const entries = readEntries(otadata);
  for (const entry of entries) {
    if (entry.state !== OtaState.pendingVerify) continue;
    entry.state = OtaState.aborted;
    writeEntry(otadata, entry);
  }
  const isBlank = entries.every(isRuledOut) && !entries.some(isWritten);
  const active = activeEntry(entries);
  if (active?.state === OtaState.new) writeEntry(otadata, { ...active, state: OtaState.pendingVerify });

  const first = active ? slotOf(active) : 0;
  const slot = [first, (first + 1) % SLOT_COUNT].find(holdsWholeImage);
  if (slot === undefined) throw new Error("neither slot holds a whole image");
  if (isBlank)
    writeEntry(otadata, { sector: 0, seq: slot + 1, state: OtaState.valid, crc: seqCrc(slot + 1) });
  return slot;
}
