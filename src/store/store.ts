/** What every store offers. Its constructor only reads, and its changes are durable when they return. */
export interface Store {
  /** Whether `maintain()` has work to do. Touches no flash. */
  readonly needsMaintenance: boolean;
  /** One sector erase, or a few reads and writes. Nothing else ever erases. */
  maintain(): void;
  /** Damaged sectors noticed since mount. A write torn by a power cut is not damage. */
  readonly damage: number;
}
