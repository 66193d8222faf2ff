import type { PartitionName } from "../board/board.js";

export type FlashSize = "4mb" | "8mb" | "16mb";

type Layout = Record<PartitionName, { offset: number; size: number }>;

const SMALL_STORES: Layout = {
  settings: { offset: 0x2d0000, size: 0x6000 },
  cards: { offset: 0x2d6000, size: 0x84000 },
  state: { offset: 0x35a000, size: 0x6000 },
  counters: { offset: 0x360000, size: 0x28000 },
  ledger: { offset: 0x388000, size: 0x78000 },
};

/** Where the data partitions lie, as in boards/partitions-*.csv. An update cannot move them. */
export const LAYOUTS: Record<FlashSize, Layout> = {
  "4mb": SMALL_STORES,
  "8mb": SMALL_STORES,
  "16mb": {
    settings: { offset: 0x310000, size: 0x10000 },
    cards: { offset: 0x320000, size: 0x500000 },
    state: { offset: 0x820000, size: 0x10000 },
    counters: { offset: 0x830000, size: 0x190000 },
    ledger: { offset: 0x9c0000, size: 0x640000 },
  },
};

/** The slots for the firmware's image, and the bytes of each. An update over the network needs two. */
export const APP_SLOTS: Record<FlashSize, { count: number; size: number }> = {
  "4mb": { count: 1, size: 0x2c0000 },
  "8mb": { count: 2, size: 0x2c0000 },
  "16mb": { count: 1, size: 0x300000 },
};
