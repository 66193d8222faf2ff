/** How a bank of a table is divided: the journal, then the sorted index, then the heap of values. */

import { BANK_HEADER_SPACE } from "./bank-pair.js";
import { CRC_START, crc24, crcAfterUint32, type Stamp } from "./encoding.js";
import { SECTOR_BYTES } from "./medium.js";

export const INDEX_SLOT_BYTES = 12;
/** Compaction starts while at least this many changes still fit, in all but the smallest partitions. */
const RESERVED_CHANGES = 48;

/** What sets one kind of table apart. All but the wording is part of the stored format. */
export interface TableShape extends Stamp {
  /** The mean size of a value that the heap is sized for. With 0, values are 4 bytes and lie in the index. */
  heapBytesPerEntry: number;
  journalSlotBytes: number;
  bankSectorsPerJournalSector: number;
  maxJournalSectors: number;
}

/** Offsets are from the start of a bank. */
export interface TableGeometry {
  label: string;
  inline: boolean;
  journalSlotBytes: number;
  journalSlots: number;
  slotsBeforeCompaction: number;
  secondHeaderAt: number;
  indexAt: number;
  heapAt: number;
  heapCapacity: number;
  capacity: number;
}

export interface Totals {
  count: number;
  heapBytes: number;
}

/** What is known of a key. `markAt` is the mark byte of whatever a change would supersede. */
export type Lookup =
  | { state: "present"; value: Uint8Array; markAt: number }
  | { state: "absent" | "damaged"; value?: undefined; markAt?: number };

export function geometryOf(shape: TableShape, bankBytes: number): TableGeometry {
  const { label, heapBytesPerEntry, journalSlotBytes } = shape;
  const sectors = bankBytes / SECTOR_BYTES;
  const journalSectors = Math.min(
    shape.maxJournalSectors,
    Math.ceil(sectors / shape.bankSectorsPerJournalSector),
  );
  const indexSectors = Math.ceil(
    ((sectors - journalSectors) * INDEX_SLOT_BYTES) / (INDEX_SLOT_BYTES + heapBytesPerEntry),
  );
  const secondHeaderAt = journalSectors * SECTOR_BYTES;
  const indexAt = secondHeaderAt + BANK_HEADER_SPACE;
  const heapAt = secondHeaderAt + indexSectors * SECTOR_BYTES;
  const heapCapacity = bankBytes - heapAt;
  const inline = heapBytesPerEntry === 0;
  const indexSlots = (heapAt - indexAt) / INDEX_SLOT_BYTES;
  const journalSlots = secondHeaderAt / journalSlotBytes - 1;
  const reserved = Math.min(journalSlots / 2, Math.max(RESERVED_CHANGES, journalSlots / 4));
  return {
    label,
    inline,
    journalSlotBytes,
    journalSlots,
    slotsBeforeCompaction: journalSlots - reserved,
    secondHeaderAt,
    indexAt,
    heapAt,
    heapCapacity,
    capacity: Math.floor(inline ? indexSlots : Math.min(indexSlots, heapCapacity / heapBytesPerEntry)),
  };
}

export function heapBytesOf(geometry: TableGeometry, value: Uint8Array | undefined): number {
  return value && !geometry.inline ? value.length : 0;
}

export function entryChecksum(key: number, value: Uint8Array): number {
  return crc24(value, 0, value.length, crcAfterUint32(CRC_START, key));
}
