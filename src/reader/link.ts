/**
 * One exchange at a time: STX, ACK, command; then STX, ACK, reply.
 *
 * The port is polled when a byte is due, because the ESP32 calls `onReadable` 4 ms late. Each step reads
 * before it looks at the time: after a stall, a byte that came in time is waiting behind the timer.
 */

import type { SerialOptions, SerialPort } from "../board/serial.js";
import { messageOf } from "../check.js";
import { type Timer, type Timers, elapsedMs } from "../ticks.js";
import type { LinkFault } from "./errors.js";
import { ACK, EMPTY_FRAME_BYTES, NAK, ReplyParser, STX, encodeCommand, renumber } from "./frame.js";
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

/** As the ESP32's receive FIFO, so that one read takes all that has arrived. */
const INBOX_BYTES = 128;

function wireMs(bytes: number): number {
  return (bytes * LIMITS.byteMs) | 0;
}

/** The first tick at which bytes that are yet to be sent can have crossed the wire. */
function dueMs(bytes: number): number {
  return Math.ceil(bytes * LIMITS.byteMs);
}

const ACK_DUE_MS = dueMs(2);
/** The tick, counted from our STX, in which the ACK can first arrive. */
const ACK_TICK = wireMs(2);
const EMPTY_REPLY_DUE_MS = dueMs(1 + EMPTY_FRAME_BYTES);

export class Link {
  readonly #port: SerialPort;
  readonly #timers: Timers;
  readonly #timer: Timer;
  readonly #listener: LinkListener;
  readonly #slackMs: number;
  readonly #parser = new ReplyParser();
  readonly #readsInto: boolean;
  /** Begins with the bytes of the last read. */
  #inbox = new Uint8Array(INBOX_BYTES);

  #state: State = "idle";
  #seq = 0;
  #frame = new Uint8Array(0);
  /** What the frame was made from. A poll is the same each time, so its frame is used again. */
  #code = -1;
  #data: ArrayLike<number> | undefined;
  #frameMs = 0;
  #replyDueMs = 0;
  #replyMs = 0;
  #ackDueMs = ACK_DUE_MS;
  #attempts = 0;
  #portError: string | undefined;
  #lineErrors = 0;
  #unansweredStxCount = 0;
  #workMs = 0;

  /** When the present state began, in ticks. */
  #since = 0;
  #receiveDeadline = 0;
  #sentAt = 0;
  /**
   * When the line last carried, or may have carried, unexpected bytes. Undefined once it has been silent for
   * long enough.
   */
  #disturbedAt: number | undefined;

  /** `latencyMs` is how long the host may hold bytes back, as a USB adapter does. */
  constructor(serial: SerialOptions, timers: Timers, listener: LinkListener, latencyMs: number) {
    this.#timers = timers;
    this.#listener = listener;
    this.#slackMs = LIMITS.marginMs + latencyMs;
    // We may have restarted in the middle of an exchange.
    this.#disturbedAt = timers.ticks();
    const step = (): void => this.#step();
    const { io, readsInto = false, ...options } = serial;
    this.#readsInto = readsInto;
    this.#port = new io({ ...options, baud: LIMITS.baud, format: "buffer", onReadable: step } as never);
    try {
      this.#timer = timers.create(step);
    } catch (error) {
      this.#port.close();
      throw error;
    }
  }

  /** How often bytes were stray, damaged or missing in mid-exchange. */
  get lineErrors(): number {
    return this.#lineErrors;
  }

  /**
   * Counts line errors and unanswered STXs. A reader cannot restart while it is polled without causing one.
   */
  get linkFaults(): number {
    return this.#lineErrors + this.#unansweredStxCount;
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
    const repeated = data === this.#data && code === this.#code;
    if (repeated) renumber(this.#frame, this.#seq);
    else this.#encode(code, data);
    // An ACK arrives early in its tick. Watching for it there costs passes of the event loop, so repeated
    // polls wait for the next tick.
    this.#ackDueMs = repeated ? ACK_DUE_MS : ACK_TICK;
    this.#replyMs = this.#frameMs + replyMs + this.#slackMs;
    this.#attempts = 0;
    const stray = this.#read();
    const now = this.#timers.ticks();
    if (stray > 0) this.#noteLineError(now);
    this.#enter("resync", now);
    this.#sendStxWhenSilent(now);
  }

  close(): void {
    if (this.#state === "closed") return;
    this.#state = "closed";
    this.#timer.close();
    this.#port.close();
  }

  #encode(code: number, data: ArrayLike<number>): void {
    const { length } = (this.#frame = new Uint8Array(encodeCommand(this.#seq, code, data)));
    this.#code = code;
    this.#data = data;
    this.#frameMs = wireMs(length);
    this.#replyDueMs = dueMs(length + 1);
  }

  #step(): void {
    if (this.#state === "closed") return;
    const count = this.#read();
    const now = this.#timers.ticks();
    if (this.#portError !== undefined && this.#state !== "idle") return this.#fail("port", now);
    switch (this.#state) {
      case "idle":
        if (count > 0) this.#noteLineError(now);
        return;
      case "resync":
        return this.#resync(count, now);
      case "await-ack":
        return this.#awaitAck(count, now);
      case "await-reply":
        return this.#awaitReply(count, now);
      case "receive":
        return this.#receive(count, now);
    }
  }

  #resync(count: number, now: number): void {
    if (count > 0) this.#disturbedAt = now;
    if (count > 0 && elapsedMs(this.#since, now) > LIMITS.busyLineMs) this.#fail("line-busy", now);
    else this.#sendStxWhenSilent(now);
  }

  #sendStxWhenSilent(now: number): void {
    if (this.#disturbedAt !== undefined) {
      const silentMs = elapsedMs(this.#disturbedAt, now);
      const waitMs = LIMITS.resyncMs + this.#slackMs - silentMs;
      // A negative span is one of more than 24 days.
      if (silentMs >= 0 && waitMs > 0) return this.#timer.start(waitMs);
      this.#disturbedAt = undefined;
    }
    this.#attempts++;
    this.#enter("await-ack", now);
    this.#write(STX_BUFFER, this.#ackDueMs);
  }

  #awaitAck(count: number, now: number): void {
    const waitedMs = elapsedMs(this.#since, now);
    // The reader expects a command for 45 ms after its ACK. That came after our STX, so count from the STX to
    // be safe.
    const windowOpen = waitedMs < LIMITS.blockStartMs - LIMITS.marginMs;
    if (count === 0) {
      if (windowOpen) return this.#timer.start(waitedMs === ACK_TICK ? 0 : 1);
      // The ACK may have been lost. Never resend STX while the reader may still expect a command: it would be
      // read as SeqNo.
      this.#disturbedAt = (this.#since + LIMITS.ackMs) | 0;
      this.#unansweredStxCount++;
      return this.#retryHandshake("no-answer", now);
    }
    if (count === 1 && this.#inbox[0] === ACK && windowOpen) {
      this.#sentAt = now;
      this.#enter("await-reply", now);
      return this.#write(this.#frame.buffer, this.#replyDueMs);
    }
    this.#noteLineError(now);
    this.#retryHandshake(this.#inbox[0] === NAK ? "refused" : "out-of-sync", now);
  }

  #retryHandshake(fault: LinkFault, now: number): void {
    if (this.#attempts >= LIMITS.handshakeAttempts) return this.#fail(fault, now);
    this.#enter("resync", now);
    this.#sendStxWhenSilent(now);
  }

  /** A stray byte does not end the wait: the command may be running, and its reply would settle that. */
  #awaitReply(count: number, now: number): void {
    const last = count > 0 ? this.#inbox[count - 1] : undefined;
    const waitedMs = elapsedMs(this.#sentAt, now);
    if (count > (last === STX ? 1 : 0)) this.#lineErrors++;
    if (last === STX) {
      this.#parser.reset();
      this.#workMs = waitedMs - this.#frameMs;
      this.#enter("receive", now);
      this.#receiveDeadline = (now + LIMITS.blockStartMs + this.#slackMs) | 0;
      return this.#write(ACK_BUFFER, EMPTY_REPLY_DUE_MS);
    }
    if (last !== NAK && waitedMs <= this.#replyMs) return this.#timer.start(1);
    this.#lineErrors++;
    if (count > 0) this.#disturbedAt = now;
    this.#fail(last === NAK ? "refused" : "no-reply", now);
  }

  #receive(count: number, now: number): void {
    if (count === 0) {
      if (elapsedMs(this.#receiveDeadline, now) <= 0) return this.#timer.start(1);
      return this.#failDamaged(now);
    }
    const parser = this.#parser;
    const inbox = this.#inbox;
    for (let used = 0; used < count;) {
      const progress = parser.push(inbox[used++]);
      if (progress === "more") continue;
      return progress === "damaged" ? this.#failDamaged(now) : this.#complete(used, count, now);
    }
    this.#receiveDeadline = (now + LIMITS.byteGapMs + this.#slackMs) | 0;
    this.#timer.start(wireMs(parser.missing));
  }

  #complete(used: number, count: number, now: number): void {
    if (this.#parser.seq !== this.#seq) {
      // The late reply to an older command. Ours may yet follow, but only until its own deadline.
      if (elapsedMs(this.#sentAt, now) > this.#replyMs) return this.#failDamaged(now);
      this.#lineErrors++;
      this.#enter("await-reply", now);
      this.#inbox.copyWithin(0, used, count);
      return this.#awaitReply(count - used, now);
    }
    if (used < count) this.#noteLineError(now);
    this.#becomeIdle();
    this.#listener.onReply(this.#parser);
  }

  #failDamaged(now: number): void {
    this.#noteLineError(now);
    this.#fail("bad-reply", now);
  }

  #fail(fault: LinkFault, now: number): void {
    const { sent } = this;
    const detail = this.#portError;
    this.#portError = undefined;
    if (fault === "port") this.#disturbedAt = now;
    this.#becomeIdle();
    this.#listener.onFault(fault, sent, detail);
  }

  #becomeIdle(): void {
    this.#state = "idle";
    this.#timer.stop();
  }

  #enter(state: State, now: number): void {
    this.#state = state;
    this.#since = now;
  }

  #noteLineError(now: number): void {
    this.#lineErrors++;
    this.#disturbedAt = now;
  }

  #write(buffer: ArrayBuffer, answerDueMs: number): void {
    this.#timer.start(answerDueMs);
    try {
      this.#port.write(buffer);
    } catch (error) {
      this.#portError = messageOf(error);
    }
  }

  /** Gives how many bytes have come. */
  #read(): number {
    try {
      if (this.#readsInto) return (this.#port.read(this.#inbox) as number | undefined) ?? 0;
      const buffer = this.#port.read() as ArrayBuffer | undefined;
      return buffer ? (this.#inbox = new Uint8Array(buffer)).length : 0;
    } catch (error) {
      this.#portError = messageOf(error);
      return 0;
    }
  }
}
