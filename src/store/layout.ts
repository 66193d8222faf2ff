import type { PartitionName } from "../board.js";

export type FlashSize = "4mb" | "16mb";

/** Where the data partitions lie, as in boards/partitions-*.csv. An update cannot move them. */
export const LAYOUTS: Record<FlashSize, Record<PartitionName, { offset: number; size: number }>> = {
  "4mb": {
    settings: { offset: 0x2d0000, size: 0x6000 },
    cards: { offset: 0x2d6000, size: 0x84000 },
    state: { offset: 0x35a000, size: 0x6000 },
    counters: { offset: 0x360000, size: 0x28000 },
    ledger: { offset: 0x388000, size: 0x78000 },
  },
  "16mb": {
    settings: { offset: 0x310000, size: 0x10000 },
    cards: { offset: 0x320000, size: 0x500000 },
    state: { offset: 0x820000, size: 0x10000 },
    counters: { offset: 0x830000, size: 0x190000 },
    ledger: { offset: 0x9c0000, size: 0x640000 },
  },
};
