/**
 * One exchange at a time: STX, ACK, command; then STX, ACK, reply.
 *
 * The port is polled when a byte is due, because the ESP32 calls `onReadable` 4 ms late. Each step reads
 * before it looks at the time: after a stall, a byte that came in time is waiting behind the timer.
 */

import { messageOf } from "../check.js";
import type { LinkFault } from "./errors.js";
import { ACK, EMPTY_FRAME_BYTES, NAK, ReplyParser, STX, encodeCommand } from "./frame.js";
import type { SerialOptions, SerialPort } from "./serial.js";
import { type Timer, type Timers, elapsedMs } from "../ticks.js";
import { LIMITS } from "./limits.js";

export interface LinkListener {
  /** The parser's contents hold only until the next exchange begins. */
  onReply(reply: ReplyParser): void;
  /** `sent` is whether the command's block went out. */
  onFault(fault: LinkFault, sent: boolean, detail?: string): void;
}

type State = "idle" | "resync" | "await-ack" | "await-reply" | "receive" | "closed";

const STX_BUFFER = Uint8Array.of(STX).buffer;
const ACK_BUFFER = Uint8Array.of(ACK).buffer;

function wireMs(bytes: number): number {
  return Math.floor(bytes * LIMITS.byteMs);
}

export class Link {
  readonly #port: SerialPort;
  readonly #timers: Timers;
  readonly #timer: Timer;
  readonly #listener: LinkListener;
  readonly #slackMs: number;
  readonly #parser = new ReplyParser();

  #state: State = "idle";
  #seq = 0;
  #frame = STX_BUFFER;
  #replyMs = 0;
  #attempts = 0;
  #portError: string | undefined;
  #garbles = 0;
  #unansweredKnocks = 0;
  #workMs = 0;

  /** When the present state began, in ticks. */
  #since = 0;
  #receiveDeadline = 0;
  #sentAt = 0;
  /** When the line was last in doubt, until it has been silent for long enough since. */
  #unsettledAt: number | undefined;

  /** `latencyMs` is how long the host may hold bytes back, as a USB adapter does. */
  constructor(serial: SerialOptions, timers: Timers, listener: LinkListener, latencyMs: number) {
    this.#timers = timers;
    this.#listener = listener;
    this.#slackMs = LIMITS.marginMs + latencyMs;
    // We may have restarted in the middle of an exchange.
    this.#unsettledAt = timers.ticks();
    const step = (): void => this.#step();
    const { io, ...options } = serial;
    this.#port = new io({ ...options, baud: LIMITS.baud, format: "buffer", onReadable: step } as never);
    try {
      this.#timer = timers.create(step);
    } catch (error) {
      this.#port.close();
      throw error;
    }
  }

  /** How often bytes were stray, damaged or missing in mid-exchange. */
  get garbles(): number {
    return this.#garbles;
  }

  /** Counts garbles and unanswered STXs. A reader cannot restart while it is polled without causing one. */
  get upsets(): number {
    return this.#garbles + this.#unansweredKnocks;
  }

  /** How long the reader took between the last command and the start of its reply. */
  get workMs(): number {
    return this.#workMs;
  }

  /** Whether the command under way has gone out. */
  get sent(): boolean {
    return this.#state === "await-reply" || this.#state === "receive";
  }

  /** The listener hears exactly once, and never from inside this call. */
  begin(code: number, data: ArrayLike<number>, replyMs: number): void {
    this.#seq = (this.#seq + 1) & 0xff;
    this.#frame = encodeCommand(this.#seq, code, data);
    this.#replyMs = wireMs(this.#frame.byteLength) + replyMs + this.#slackMs;
    this.#attempts = 0;
    const stray = this.#read();
    const now = this.#timers.ticks();
    if (stray) this.#garbled(now);
    this.#enter("resync", now);
    this.#knockWhenSilent(now);
  }

  close(): void {
    if (this.#state === "closed") return;
    this.#state = "closed";
    this.#timer.close();
    this.#port.close();
  }

  #step(): void {
    if (this.#state === "closed") return;
    const bytes = this.#read();
    const now = this.#timers.ticks();
    if (this.#portError !== undefined && this.#state !== "idle") return this.#fail("port", now);
    switch (this.#state) {
      case "idle":
        if (bytes) this.#garbled(now);
        return;
      case "resync":
        return this.#resync(bytes, now);
      case "await-ack":
        return this.#awaitAck(bytes, now);
      case "await-reply":
        return this.#awaitReply(bytes, now);
      case "receive":
        return this.#receive(bytes, now);
    }
  }

  #resync(bytes: Uint8Array | undefined, now: number): void {
    if (bytes) this.#unsettledAt = now;
    if (bytes && elapsedMs(this.#since, now) > LIMITS.busyLineMs) this.#fail("line-busy", now);
    else this.#knockWhenSilent(now);
  }

  #knockWhenSilent(now: number): void {
    if (this.#unsettledAt !== undefined) {
      const silentMs = elapsedMs(this.#unsettledAt, now);
      const waitMs = LIMITS.resyncMs + this.#slackMs - silentMs;
      // A negative span is one of more than 24 days.
      if (silentMs >= 0 && waitMs > 0) return this.#timer.start(waitMs);
      this.#unsettledAt = undefined;
    }
    this.#attempts++;
    this.#enter("await-ack", now);
    this.#write(STX_BUFFER, 1);
  }

  #awaitAck(bytes: Uint8Array | undefined, now: number): void {
    const waitedMs = elapsedMs(this.#since, now);
    // The reader cannot have sent its ACK before our STX, so until then its window is surely open.
    const windowOpen = waitedMs < LIMITS.blockStartMs - LIMITS.marginMs;
    if (!bytes) {
      if (windowOpen) return this.#timer.start(1);
      // Its ACK may have been lost, and it would take a second STX for a SeqNo: let its window run out.
      this.#unsettledAt = (this.#since + LIMITS.ackMs) | 0;
      this.#unansweredKnocks++;
      return this.#knockAgain("no-answer", now);
    }
    if (bytes.length === 1 && bytes[0] === ACK && windowOpen) {
      this.#sentAt = now;
      this.#enter("await-reply", now);
      return this.#write(this.#frame, 1);
    }
    this.#garbled(now);
    this.#knockAgain(bytes[0] === NAK ? "refused" : "out-of-sync", now);
  }

  #knockAgain(fault: LinkFault, now: number): void {
    if (this.#attempts >= LIMITS.handshakeAttempts) return this.#fail(fault, now);
    this.#enter("resync", now);
    this.#knockWhenSilent(now);
  }

  /** A stray byte does not end the wait: the command may be running, and its reply would settle that. */
  #awaitReply(bytes: Uint8Array | undefined, now: number): void {
    const last = bytes?.[bytes.length - 1];
    const late = elapsedMs(this.#sentAt, now) > this.#replyMs;
    if (bytes && (last !== STX || bytes.length > 1)) this.#garbles++;
    if (last === STX) {
      this.#parser.reset();
      this.#workMs = elapsedMs(this.#sentAt, now) - wireMs(this.#frame.byteLength);
      this.#enter("receive", now);
      this.#receiveDeadline = (now + LIMITS.blockStartMs + this.#slackMs) | 0;
      return this.#write(ACK_BUFFER, EMPTY_FRAME_BYTES);
    }
    if (last !== NAK && !late) return this.#timer.start(1);
    this.#garbles++;
    if (bytes) this.#unsettledAt = now;
    this.#fail(last === NAK ? "refused" : "no-reply", now);
  }

  #receive(bytes: Uint8Array | undefined, now: number): void {
    if (!bytes) {
      if (elapsedMs(this.#receiveDeadline, now) <= 0) return this.#timer.start(1);
      return this.#failDamaged(now);
    }
    for (let i = 0; i < bytes.length; i++) {
      const progress = this.#parser.push(bytes[i]);
      if (progress === "damaged") return this.#failDamaged(now);
      if (progress === "complete") return this.#complete(bytes, i + 1, now);
    }
    this.#receiveDeadline = (now + LIMITS.byteGapMs + this.#slackMs) | 0;
    this.#timer.start(wireMs(this.#parser.missing));
  }

  #complete(bytes: Uint8Array, used: number, now: number): void {
    const rest = used < bytes.length ? bytes.subarray(used) : undefined;
    if (this.#parser.seq !== this.#seq) {
      // The late reply to an older command. Ours may yet follow, but only until its own deadline.
      if (elapsedMs(this.#sentAt, now) > this.#replyMs) return this.#failDamaged(now);
      this.#garbles++;
      this.#enter("await-reply", now);
      return this.#awaitReply(rest, now);
    }
    if (rest) this.#garbled(now);
    this.#rest();
    this.#listener.onReply(this.#parser);
  }

  #failDamaged(now: number): void {
    this.#garbled(now);
    this.#fail("bad-reply", now);
  }

  #fail(fault: LinkFault, now: number): void {
    const { sent } = this;
    const detail = this.#portError;
    this.#portError = undefined;
    if (fault === "port") this.#unsettledAt = now;
    this.#rest();
    this.#listener.onFault(fault, sent, detail);
  }

  #rest(): void {
    this.#state = "idle";
    this.#timer.stop();
  }

  #enter(state: State, now: number): void {
    this.#state = state;
    this.#since = now;
  }

  #garbled(now: number): void {
    this.#garbles++;
    this.#unsettledAt = now;
  }

  /** Looks again when these bytes and `answerBytes` more can have crossed the wire. */
  #write(buffer: ArrayBuffer, answerBytes: number): void {
    this.#timer.start(wireMs(buffer.byteLength + answerBytes));
    try {
      this.#port.write(buffer);
    } catch (error) {
      this.#portError = messageOf(error);
    }
  }

  #read(): Uint8Array | undefined {
    try {
      const buffer = this.#port.read() as ArrayBuffer | undefined;
      return buffer?.byteLength ? new Uint8Array(buffer) : undefined;
    } catch (error) {
      this.#portError = messageOf(error);
      return undefined;
    }
  }
}
