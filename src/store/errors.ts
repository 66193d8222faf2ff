/**
 * - `busy`: no erased room is ready and nothing has changed. Call `maintain()` and try again.
 * - `full`: maintenance will not help.
 * - `damaged`: the answer lay in flash that can no longer be read.
 * - `newer-format`: later firmware wrote this partition.
 * - `replacing`: a new card list is being loaded, and the old one takes no changes meanwhile.
 */
export type StoreErrorCode = "busy" | "full" | "damaged" | "newer-format" | "replacing";

export class StoreError extends Error {
  override name = "StoreError";
  readonly code: StoreErrorCode;

  constructor(code: StoreErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

export function busyError(label: string): StoreError {
  return new StoreError("busy", `the ${label} needs maintenance before it can take this change`);
}

export function hasCode(error: unknown, code: StoreErrorCode): boolean {
  return error instanceof StoreError && error.code === code;
}
