/** What a door unit's relay drives: a lock, or a machine. The cause of each call must be in the ledger already. */
export interface Actuator {
  /** A restart now would cut somebody's turn short. */
  readonly busy: boolean;
  /** A card has been granted. */
  admit(uid: number): void;
  /** A `durationMs` of 0 is a press whose time has passed. */
  exitPressed(durationMs: number): void;
  /** Ends what a card or an administrator began. */
  lockDown(): void;
  /** The fire or key-switch input has changed. */
  followFireInput(): void;
  /** Call before each poll. */
  housekeeping(): void;
  close(): void;
}
