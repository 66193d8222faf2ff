const LINK_FAULTS = Object.freeze({
  "no-answer": "the reader does not answer; check its power, cable and port",
  refused: "the reader answered NAK",
  "line-busy": "the line never falls silent; check the baud rate and that this is the reader's port",
  "out-of-sync": "the handshake was garbled or late",
  "no-reply": "the reader took the command but sent no reply",
  "bad-reply": "the reply was damaged on the wire",
  port: "the serial port failed",
  "queue-full": "too many commands are waiting",
  closed: "the driver is closed",
});

export type LinkFault = keyof typeof LINK_FAULTS;

/** The manual's status list. It names MI_QUIT without a value; 30 is from ZLG's headers for the same commands. */
const STATUSES = Object.freeze({
  1: ["no-card", "no card answered"],
  2: ["crc", "the card's answer failed its CRC"],
  3: ["overflow", "the value would overflow"],
  4: ["auth-failed", "the card refused the key"],
  5: ["parity", "the card's answer had a parity error"],
  6: ["checksum", "the command was damaged on the wire, or the card refused it"],
  8: ["uid", "the card's UID failed its check"],
  9: ["key", "the reader cannot use that key"],
  10: ["not-authenticated", "the sector is not authenticated, or its access bits forbid this"],
  11: ["bit-count", "the card's answer had the wrong number of bits"],
  12: ["byte-count", "the card's answer had the wrong number of bytes"],
  14: ["transfer", "the card did not confirm the transfer"],
  15: ["write", "the card did not confirm the write"],
  16: ["increment", "the card refused the increment"],
  17: ["decrement", "the card refused the decrement"],
  18: ["read", "the card refused the read"],
  24: ["collision", "several cards answered"],
  27: ["timeout", "the card took too long"],
  30: ["quit", "the reader gave the command up"],
  255: ["communication", "the reader did not understand the command"],
} as const);

const UNKNOWN = Object.freeze(["unknown-status", "the reader gave a status that no manual lists"] as const);
const CHECK_FAILED = Object.freeze([
  "check-failed",
  "the card could not be selected and read again",
] as const);

export type StatusCode = (typeof STATUSES)[keyof typeof STATUSES][0] | "unknown-status" | "check-failed";

export const STATUS = Object.freeze({
  ok: 0,
  noCard: 1,
  checkMismatch: 2,
  authFailed: 4,
  checksum: 6,
  notAuthenticated: 10,
  communication: 255,
});

export class ReaderError extends Error {
  override name = "ReaderError";
  readonly code: LinkFault | StatusCode;
  /** The manual's name for the command. */
  readonly command: string;
  /** False only if the command certainly had no effect. If true, read before you repeat it. */
  readonly mayHaveRun: boolean;

  constructor(command: string, code: LinkFault | StatusCode, what: string, mayHaveRun: boolean) {
    super(`${command}: ${what} (${mayHaveRun ? "it may have run" : "it did not run"})`);
    this.code = code;
    this.command = command;
    this.mayHaveRun = mayHaveRun;
  }
}

/** No sound reply came. */
export class LinkError extends ReaderError {
  override name = "LinkError";
  declare readonly code: LinkFault;

  constructor(command: string, fault: LinkFault, mayHaveRun: boolean, detail?: string) {
    super(command, fault, detail ? `${LINK_FAULTS[fault]}: ${detail}` : LINK_FAULTS[fault], mayHaveRun);
  }
}

/** The reader replied with a status other than success. */
export class StatusError extends ReaderError {
  override name = "StatusError";
  declare readonly code: StatusCode;
  readonly status: number;

  constructor(command: string, status: number, mayHaveRun: boolean) {
    const [code, what] =
      command === "Check_Write" && status === 1
        ? CHECK_FAILED
        : (STATUSES[status as keyof typeof STATUSES] ?? UNKNOWN);
    super(command, code, `${what}, status ${status}`, mayHaveRun);
    this.status = status;
  }
}
