export const STX = 0x02;
export const ETX = 0x03;
export const ACK = 0x06;
export const NAK = 0x15;

/** The statuses that the simulated reader gives. */
export const Status = Object.freeze({
  ok: 0,
  noCard: 1,
  crcError: 2,
  overflow: 3,
  authenticationFailed: 4,
  parityError: 5,
  codeError: 6,
  notAuthenticated: 10,
  bitCountError: 11,
  byteCountError: 12,
  transferError: 14,
  writeError: 15,
  incrementError: 16,
  decrementError: 17,
  collision: 24,
  communicationError: 255,
});

/** Check_Write gives these numbers a meaning of its own. */
export const CheckStatus = Object.freeze({ failed: 1, differs: 2 });

export interface Command {
  readonly seq: number;
  readonly code: number;
  readonly data: Uint8Array;
}

/** A status, or the data of a success. */
export type Outcome = number | Uint8Array;

/** Work that takes time: it yields each wait in microseconds, and is simply dropped when interrupted. */
export type Work<Result = Outcome> = Generator<number, Result, void>;
