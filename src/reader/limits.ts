/** Every time limit and bound of the link, with its source. */
export const LIMITS = Object.freeze({
  /** Manual: 9600 baud, 8N1. */
  baud: 9600,
  byteMs: 10_000 / 9600,
  /** Manual: an ACK or NAK follows our STX within this time. */
  ackMs: 20,
  /** Manual: either side starts its block within this time of the other's ACK. */
  blockStartMs: 45,
  /** Manual: the gap between two bytes of a block is shorter than this. */
  byteGapMs: 15,
  /** Manual: the reader starts its reply within this time of the command. */
  replyMs: 300,
  /** Silence after losing sync. The English manual says 45, the Chinese ones 15. */
  resyncMs: 45,
  /** Ours: added to each limit for the bytes still on the wire and for timers that count whole ticks. */
  marginMs: 3,
  /** Ours: a line that has not fallen silent by now has something else talking on it. */
  busyLineMs: 500,
  /** Ours: how often STX is sent for one command. */
  handshakeAttempts: 3,
  /** Ours: how often a command that is safe to repeat is sent. */
  commandAttempts: 3,
  /** Ours: commands waiting, with the one under way. */
  queueLength: 16,
  /** Ours: clean exchanges after which a line is trusted again; about half an hour of polling. */
  cleanExchanges: 100_000,
});
