/**
 * One exchange at a time: STX, ACK, command; then STX, ACK, reply.
 *
 * The port is polled when a byte is due, because the ESP32 calls `onReadable` 4 ms late. Each step reads
 * before it looks at the time: after a stall, a byte that came in time is waiting behind the timer. And it writes
 * before it does anything else, as the reader is waiting.
 */

import type { SerialOptions } from "../board/serial.js";
import { messageOf } from "../check.js";
import { type Timer, type Timers, elapsedMs } from "../ticks.js";
import type { Command } from "./commands.js";
import type { LinkFault } from "./errors.js";
import { ACK, EMPTY_FRAME_BYTES, NAK, ReplyParser, STX, encodeCommand, renumber } from "./frame.js";
import { LIMITS } from "./limits.js";
import { FIFO_BYTES, type Port, openPort } from "./port.js";

export interface LinkListener {
  /** The parser's contents hold only until the next exchange begins. */
  onReply(reply: ReplyParser): void;
  /** `sent` is whether the command's block went out. */
  onFault(fault: LinkFault, sent: boolean, detail?: string): void;
}

export type Block = Pick<Command<unknown>, "code" | "data" | "replyBytes" | "alsoAccepts">;

type State = "idle" | "resync" | "ahead" | "await-ack" | "await-reply" | "receive" | "closed";

const STX_BUFFER = Uint8Array.of(STX).buffer;
const ACK_BUFFER = Uint8Array.of(ACK).buffer;

function wireMs(bytes: number): number {
  return (bytes * LIMITS.byteMs) | 0;
}

/** The first tick at which bytes that are yet to be sent can have crossed the wire. */
function dueMs(bytes: number): number {
  return Math.ceil(bytes * LIMITS.byteMs);
}

/** BCC and ETX. Each takes about a tick. */
const TAIL_BYTES = 2;
const ACK_DUE_MS = dueMs(2);
/** The tick, counted from our STX, in which the ACK can first arrive. */
const ACK_TICK = wireMs(2);
/** The reader expects a command for 45 ms after its ACK. That came after our STX, so this counts from the STX. */
const WINDOW_MS = LIMITS.blockStartMs - LIMITS.marginMs;

export class Link {
  /** How often bytes were stray, damaged or missing in mid-exchange. */
  lineErrors = 0;
  /** How long the reader took between the last command and the start of its reply. */
  workMs = 0;
  /**
   * Called once, while the next reply is on the wire. The reader needs nothing more from us by then, so no limit
   * can be missed however long this takes.
   */
  meanwhile: (() => void) | undefined;
  /** Called in the same way once that reply lacks only its BCC and ETX, unless it is seen whole first. */
  glimpse: ((reply: ReplyParser) => void) | undefined;
  readonly #port: Port;
  readonly #timers: Timers;
  readonly #timer: Timer;
  readonly #listener: LinkListener;
  readonly #slackMs: number;
  readonly #parser = new ReplyParser();
  /** Begins with the bytes of the last read, unless those were a reply's. */
  readonly #inbox = new Uint8Array(FIFO_BYTES);

  #state: State = "idle";
  #seq = 0;
  #frame = new Uint8Array(0);
  /** A poll is the same each time, so its frame is used again. */
  #block: Block | undefined;
  #frameMs = 0;
  #replyDueMs = 0;
  #replyEndMs = 0;
  #replyMs = 0;
  #ackDueMs = ACK_DUE_MS;
  #attempts = 0;
  #portError: string | undefined;
  #unansweredStxCount = 0;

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
    this.#port = openPort(serial, step);
    try {
      this.#timer = timers.create(step);
    } catch (error) {
      this.#port.close();
      throw error;
    }
  }

  /**
   * Counts line errors and unanswered STXs. A reader cannot restart while it is polled without causing one.
   */
  get linkFaults(): number {
    return this.lineErrors + this.#unansweredStxCount;
  }

  /** Whether the command under way has gone out. */
  get sent(): boolean {
    return this.#state === "await-reply" || this.#state === "receive";
  }

  /** The listener hears exactly once, and never from inside this call. */
  begin(block: Block, replyMs: number): void {
    if (this.#state === "ahead") this.#state = "await-ack";
    else this.#open(block === this.#block);
    this.#seq = (this.#seq + 1) & 0xff;
    if (block === this.#block) renumber(this.#frame, this.#seq);
    else this.#encode(block);
    this.#replyMs = this.#frameMs + replyMs + this.#slackMs;
  }

  /** Sends the STX of a command that `begin` will bring in this callback, so that the two waits overlap. */
  sendStxAhead(): void {
    if (this.#disturbedAt !== undefined) return;
    this.#since = this.#timers.ticks();
    this.#write(STX_BUFFER, (this.#ackDueMs = ACK_TICK));
    this.#state = "ahead";
    this.#attempts = 1;
  }

  close(): void {
    if (this.#state === "closed") return;
    this.#state = "closed";
    this.#timer.close();
    this.#port.close();
  }

  #open(repeated: boolean): void {
    // An ACK arrives early in its tick. Watching for it there costs passes of the event loop, so repeated
    // polls wait for the next tick.
    this.#ackDueMs = repeated ? ACK_DUE_MS : ACK_TICK;
    this.#attempts = 0;
    if (this.#read(this.#inbox) > 0) this.#noteLineError(this.#timers.ticks());
    this.#startHandshake(this.#timers.ticks());
  }

  #encode(block: Block): void {
    const { length } = (this.#frame = new Uint8Array(encodeCommand(this.#seq, block.code, block.data)));
    this.#block = block;
    this.#frameMs = wireMs(length);
    this.#replyDueMs = dueMs(length + 1);
    // The usual answer to a poll has no data. Another reply that ends early is left to `onReadable`.
    this.#replyEndMs = dueMs(1 + EMPTY_FRAME_BYTES + (block.alsoAccepts ? 0 : block.replyBytes));
  }

  #step(): void {
    const state = this.#state;
    if (state === "closed") return;
    const count = this.#read(state === "receive" ? this.#parser.room : this.#inbox);
    if (state === "ahead") this.#abandonStx();
    else if (this.#portError !== undefined && state !== "idle") this.#fail("port", this.#timers.ticks());
    else if (state === "await-reply") this.#awaitReply(count);
    else if (state === "await-ack") this.#awaitAck(count, this.#timers.ticks());
    else if (state === "receive") this.#receive(count);
    else if (state === "resync") this.#resync(count, this.#timers.ticks());
    else if (count > 0) this.#noteLineError(this.#timers.ticks());
  }

  /** No command came. The reader gives up waiting for one within the silence that follows a disturbance. */
  #abandonStx(): void {
    this.#disturbedAt = this.#timers.ticks();
    this.#becomeIdle();
  }

  #startHandshake(now: number): void {
    this.#since = now;
    if (this.#disturbedAt === undefined) return this.#sendStx();
    this.#state = "resync";
    this.#resync(0, now);
  }

  #resync(count: number, now: number): void {
    if (count > 0) this.#disturbedAt = now;
    if (count > 0 && elapsedMs(this.#since, now) > LIMITS.busyLineMs) return this.#fail("line-busy", now);
    const silentMs = elapsedMs(this.#disturbedAt as number, now);
    const waitMs = LIMITS.resyncMs + this.#slackMs - silentMs;
    // A negative span is one of more than 24 days.
    if (silentMs >= 0 && waitMs > 0) return this.#timer.start(waitMs);
    this.#disturbedAt = undefined;
    this.#startHandshake(now);
  }

  #sendStx(): void {
    this.#state = "await-ack";
    this.#write(STX_BUFFER, this.#ackDueMs);
    this.#attempts++;
  }

  #awaitAck(count: number, now: number): void {
    const waitedMs = elapsedMs(this.#since, now);
    if (count === 1 && this.#inbox[0] === ACK && waitedMs < WINDOW_MS) {
      this.#state = "await-reply";
      this.#sentAt = now;
      return this.#write(this.#frame.buffer, this.#replyDueMs);
    }
    if (count > 0) {
      this.#noteLineError(now);
      return this.#retryHandshake(this.#inbox[0] === NAK ? "refused" : "out-of-sync", now);
    }
    if (waitedMs < WINDOW_MS) return this.#timer.start(waitedMs === ACK_TICK ? 0 : 1);
    // The ACK may have been lost. Never resend STX while the reader may still expect a command: it would be
    // read as SeqNo.
    this.#disturbedAt = (this.#since + LIMITS.ackMs) | 0;
    this.#unansweredStxCount++;
    this.#retryHandshake("no-answer", now);
  }

  #retryHandshake(fault: LinkFault, now: number): void {
    if (this.#attempts >= LIMITS.handshakeAttempts) this.#fail(fault, now);
    else this.#startHandshake(now);
  }

  /** A stray byte does not end the wait: the command may be running, and its reply would settle that. */
  #awaitReply(count: number): void {
    const last = count && this.#inbox[count - 1];
    if (last === STX) return this.#acknowledge(count - 1);
    const now = this.#timers.ticks();
    if (count > 0) this.lineErrors++;
    if (last !== NAK && elapsedMs(this.#sentAt, now) <= this.#replyMs) return this.#timer.start(1);
    this.lineErrors++;
    if (count > 0) this.#disturbedAt = now;
    this.#fail(last === NAK ? "refused" : "no-reply", now);
  }

  #acknowledge(strayBytes: number): void {
    this.#state = "receive";
    this.#write(ACK_BUFFER, this.glimpse ? this.#replyEndMs - TAIL_BYTES : this.#replyEndMs);
    const now = this.#timers.ticks();
    if (strayBytes > 0) this.lineErrors++;
    this.#parser.reset();
    this.workMs = elapsedMs(this.#sentAt, now) - this.#frameMs;
    this.#receiveDeadline = (now + LIMITS.blockStartMs + this.#slackMs) | 0;
    const { meanwhile } = this;
    this.meanwhile = undefined;
    meanwhile?.();
  }

  #receive(count: number): void {
    const parser = this.#parser;
    const progress = count > 0 ? parser.took(count) : "more";
    if (progress === "complete" && parser.seq === this.#seq) {
      if (parser.excess) this.#noteLineError(this.#timers.ticks());
      // Should the timer still be running, it does no harm.
      this.#state = "idle";
      return this.#listener.onReply(parser);
    }
    const now = this.#timers.ticks();
    if (progress === "complete") return this.#dropStaleReply(now);
    if (count > 0) this.#receiveDeadline = (now + LIMITS.byteGapMs + this.#slackMs) | 0;
    if (progress === "damaged" || elapsedMs(this.#receiveDeadline, now) > 0) return this.#failDamaged(now);
    this.#timer.start(count > 0 ? wireMs(parser.missing) : 1);
    const { glimpse } = this;
    if (!glimpse || parser.missing > TAIL_BYTES) return;
    this.glimpse = undefined;
    glimpse(parser);
  }

  /** The late reply to an older command. Ours may yet follow, but only until its own deadline. */
  #dropStaleReply(now: number): void {
    if (elapsedMs(this.#sentAt, now) > this.#replyMs) return this.#failDamaged(now);
    const excess = this.#parser.excess ?? [];
    this.lineErrors++;
    this.#state = "await-reply";
    this.#inbox.set(excess);
    this.#awaitReply(excess.length);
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

  #noteLineError(now: number): void {
    this.lineErrors++;
    this.#disturbedAt = now;
  }

  #write(buffer: ArrayBuffer, answerDueMs: number): void {
    try {
      this.#port.write(buffer);
    } catch (error) {
      this.#portError = messageOf(error);
    }
    this.#timer.start(answerDueMs);
  }

  /** Gives how many bytes have come. */
  #read(into: Uint8Array): number {
    try {
      return this.#port.read(into) ?? 0;
    } catch (error) {
      this.#portError = messageOf(error);
      return 0;
    }
  }
}
