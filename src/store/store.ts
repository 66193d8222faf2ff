import type { Steps } from "../steps.js";

/** What every store offers. Its constructor only reads, and its changes are durable when they return. */
export interface Store {
  /** Whether `maintain()` has work to do. Touches no flash. */
  readonly needsMaintenance: boolean;
  /** One sector erase, or a few reads and writes. Nothing else ever erases. */
  maintain(): void;
  /** Damaged sectors noticed since mount. A write torn by a power cut is not damage. */
  readonly damage: number;
}

/** Given to a store's constructor, to run the steps that read the partition. The store is of no use until then. */
export type RunMount = (steps: Steps) => void;
