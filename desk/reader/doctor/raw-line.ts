/**
 * The serial protocol byte by byte. The driver cannot serve here: it hides a reader's quirks, repeats
 * commands by itself, and never sends a wrong frame on purpose.
 */

import type { Command } from "../../../src/reader/commands.js";
import { LinkError, ReaderError, StatusError } from "../../../src/reader/errors.js";
import { ACK, ETX, NAK, ReplyParser, STX, encodeCommand } from "../../../src/reader/frame.js";
import type { Job } from "../../../src/reader/job.js";
import { LIMITS } from "../../../src/reader/limits.js";
import type { SerialOptions, SerialPort } from "../../../src/board/serial.js";
import type { Timers } from "../../../src/ticks.js";
import type { Line } from "../line.js";

/** Work that is resumed at each millisecond and whenever bytes arrive. */
export type Steps<T = void> = Generator<void, T, void>;

export interface Host {
  serial: SerialOptions;
  timers: Timers;
  nowMs(): number;
}

export interface Reply {
  seq: number;
  status: number;
  data: Uint8Array;
  /** Whether the checksum covers the status, and not the command's code. */
  bccCoversStatus: boolean;
}

export type Request = Pick<Command<unknown>, "name" | "code" | "data" | "extraReplyMs">;

/** Far beyond the manual's limits, so that a slow reader is measured instead of missed. */
export const TIMEOUT_MS = 120;

export class RawLine implements Line {
  /** From our STX to the ACK, and from our ACK to the first byte of the result. */
  readonly ackMs: number[] = [];
  readonly resultMs: number[] = [];
  /** Whole exchanges that succeeded, by command. */
  readonly commandMs = new Map<string, number[]>();
  readonly statuses = new Set<number>();
  readonly nowMs: () => number;
  exchanges = 0;
  faults = 0;
  /** Replies with changed bytes. Other faults may be no more than this computer missing a time limit. */
  corruptions = 0;
  naks = 0;

  readonly #host: Host;
  readonly #received: number[] = [];
  #port: SerialPort | undefined;
  #seq = 0x20;

  constructor(host: Host) {
    this.#host = host;
    this.nowMs = host.nowMs;
  }

  get noisy(): boolean {
    return this.faults > 0;
  }

  /** Holds the port until the work has ended. */
  run<T>(work: Steps<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const resume = (): void => {
        if (!this.#port) return;
        try {
          const step = work.next();
          if (!step.done) return timer.start(1);
          resolve(step.value);
        } catch (error) {
          reject(error);
        }
        timer.close();
        this.#port.close();
        this.#port = undefined;
      };
      const { io, ...options } = this.#host.serial;
      this.#port = new io({ ...options, baud: LIMITS.baud, format: "buffer", onReadable: resume } as never);
      const timer = this.#host.timers.create(resume);
      resume();
    });
  }

  send(bytes: ArrayLike<number>): void {
    this.#port?.write(Uint8Array.from(bytes).buffer);
  }

  *nextByte(limitMs: number): Steps<number | undefined> {
    for (const startMs = this.nowMs(); ; yield) {
      const buffer = this.#port?.read() as ArrayBuffer | undefined;
      if (buffer) this.#received.push(...new Uint8Array(buffer));
      if (this.#received.length > 0 || this.nowMs() - startMs >= limitMs) return this.#received.shift();
    }
  }

  *pause(ms: number): Steps {
    for (const startMs = this.nowMs(); this.nowMs() - startMs < ms;) yield;
  }

  /** Discards bytes until the line has been silent for long enough that the reader has given up. */
  *settle(): Steps {
    const startMs = this.nowMs();
    while ((yield* this.nextByte(TIMEOUT_MS)) !== undefined) {
      if (this.nowMs() - startMs > LIMITS.busyLineMs) throw new LinkError("STX", "line-busy", false);
    }
  }

  frame({ code, data }: Request, seq = ++this.#seq & 0xff): Uint8Array {
    return new Uint8Array(encodeCommand(seq, code, data));
  }

  /** Sends STX until the reader acknowledges it. */
  *handshake(): Steps {
    let answer: number | undefined;
    for (let tries = 0; tries < LIMITS.handshakeAttempts; tries++) {
      const startMs = this.nowMs();
      this.send([STX]);
      answer = yield* this.nextByte(TIMEOUT_MS);
      if (answer === ACK) return void this.ackMs.push(this.nowMs() - startMs);
      if (answer === NAK) this.naks++;
      else this.faults++;
      yield* this.settle();
    }
    throw new LinkError("STX", answer === undefined ? "no-answer" : "out-of-sync", false);
  }

  /** The first byte that the reader sends once it has a command: STX, as a rule. */
  awaitReplyStart(request: Request): Steps<number | undefined> {
    return this.nextByte(LIMITS.replyMs + TIMEOUT_MS + (request.extraReplyMs ?? 0));
  }

  /** Acknowledges the reader's STX. Returns undefined unless a sound block follows. */
  *takeResult({ code }: Request): Steps<Reply | undefined> {
    const startMs = this.nowMs();
    this.send([ACK]);
    const block: number[] = [];
    while (block.length < 5 + (block[2] ?? 0)) {
      const byte = yield* this.nextByte(TIMEOUT_MS);
      if (byte === undefined) return undefined;
      if (block.push(byte) === 1) this.resultMs.push(this.nowMs() - startMs);
    }
    const [seq, status] = block;
    const sum = block.slice(0, -1).reduce((a, b) => a ^ b);
    if (block.at(-1) !== ETX || (sum !== 0 && sum !== (status ^ code))) {
      this.corruptions++;
      return undefined;
    }
    return { seq, status, data: Uint8Array.from(block.slice(3, -2)), bccCoversStatus: sum === 0 };
  }

  /** One exchange, never repeated. */
  *exchange(request: Request, seq?: number): Steps<Reply> {
    yield* this.handshake();
    const startMs = this.nowMs() - (this.ackMs.at(-1) ?? 0);
    this.exchanges++;
    const frame = this.frame(request, seq);
    this.send(frame);
    const reply =
      (yield* this.awaitReplyStart(request)) === STX ? yield* this.takeResult(request) : undefined;
    if (reply?.seq !== frame[0]) {
      this.faults++;
      yield* this.settle();
      throw new LinkError(request.name, "bad-reply", true);
    }
    this.statuses.add(reply.status);
    const times = this.commandMs.get(request.name) ?? [];
    if (reply.status === 0) this.commandMs.set(request.name, [...times, this.nowMs() - startMs]);
    return reply;
  }

  /** Runs a job that is written for the driver. */
  *perform<T>(job: Job<T>): Steps<T> {
    let next = job.next();
    while (!next.done) {
      const step = next.value;
      const outcome = typeof step === "number" ? yield* this.pause(step) : yield* this.#outcomeOf(step);
      next = outcome instanceof ReaderError ? job.throw(outcome) : job.next(outcome);
    }
    return next.value;
  }

  *#outcomeOf(command: Command<unknown>): Steps<unknown> {
    try {
      const { seq, status, data } = yield* this.exchange(command);
      if (status !== 0 && status !== command.alsoAccepts) return new StatusError(command.name, status, true);
      if (status === 0 && data.length !== command.replyBytes)
        return new LinkError(command.name, "bad-reply", true);
      // A reply has the shape of a command, with the status in place of the code.
      const parser = new ReplyParser();
      for (const byte of new Uint8Array(encodeCommand(seq, status, data))) parser.push(byte);
      return command.decode(parser);
    } catch (error) {
      if (error instanceof ReaderError) return error;
      throw error;
    }
  }
}
