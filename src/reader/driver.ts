/** Queues commands for the link, repeats those that are safe to repeat, and turns failures into errors. */

import type { SerialOptions } from "../board/serial.js";
import { checkChoice, checkInteger } from "../check.js";
import type { Timers } from "../ticks.js";
import type { Command } from "./commands.js";
import { LinkError, type LinkFault, type ReaderError, STATUS, StatusError } from "./errors.js";
import type { ReplyParser } from "./frame.js";
import { LIMITS } from "./limits.js";
import { Link, type LinkListener } from "./link.js";
import { READER_MODELS, type ReaderModel } from "./models.js";
import { ReplyTimeouts } from "./reply-timeouts.js";

export interface DriverOptions {
  serial: SerialOptions;
  timers: Timers;
  /** By default `mf6201st`. */
  model?: ReaderModel;
  /** How long the host may hold received bytes back. 0 for a UART; about 20 behind a USB adapter. */
  latencyMs?: number;
}

export type Done<T> = (error: ReaderError | undefined, result?: T) => void;

interface Waiting {
  command: Command<unknown>;
  done: Done<unknown>;
}

export class Driver implements LinkListener {
  readonly model: ReaderModel;
  /**
   * Set this if the `done` of the next command to end will, on success, execute another within a few ms. That
   * one's STX then goes out first, and crosses the wire while `done` runs.
   */
  anotherFollows = false;
  readonly #link: Link;
  /** The command under way is kept out of the queue, so that a poll allocates nothing. */
  #command: Command<unknown> | undefined;
  #done: Done<unknown> | undefined;
  readonly #queue: Waiting[] = [];
  readonly #replyTimeouts = new ReplyTimeouts();
  #closed = false;
  #successes = 0;
  #attempts = 0;
  #ranBefore = false;
  #lineErrorsSeen = 0;
  #suspectExchanges = 0;

  constructor({ serial, timers, model = "mf6201st", latencyMs = 0 }: DriverOptions) {
    this.model = checkChoice("reader model", model, READER_MODELS);
    if (typeof serial?.io !== "function") throw new RangeError("serial.io must be a serial class");
    this.#link = new Link(serial, timers, this, checkInteger("latencyMs", latencyMs, 0, 1000));
  }

  /** Whether the line has shown errors lately. Two changed bytes can pass the checksum: then check twice. */
  get noisy(): boolean {
    return this.#suspectExchanges > 0;
  }

  /** Changes with each line error or unanswered STX, even if the command then succeeds. */
  get linkFaults(): number {
    return this.#link.linkFaults;
  }

  /** Changes with each command that succeeds. */
  get successes(): number {
    return this.#successes;
  }

  /** Calls `done` exactly once, and later. Throws a LinkError if the command cannot be queued. */
  execute<T>(command: Command<T>, done: Done<T>): void {
    if (this.#closed) throw new LinkError(command.name, "closed", false);
    if (!this.#command) {
      this.#done = done as Done<unknown>;
      return this.#send((this.#command = command));
    }
    if (this.#queue.length + 1 >= LIMITS.queueLength) throw new LinkError(command.name, "queue-full", false);
    this.#queue.push({ command, done: done as Done<unknown> });
  }

  /**
   * Has `work` run while the next reply is on the wire, when the processor would idle. It is dropped if that
   * command gets no reply, so it suits what would otherwise be done later. It must not send a command.
   */
  meanwhile(work: () => void): void {
    this.#link.meanwhile = work;
  }

  /** As `meanwhile`, but once the reply's data has come and before its checksum has. So the data may be wrong. */
  glimpse(work: (reply: ReplyParser) => void): void {
    this.#link.glimpse = work;
  }

  close(): void {
    const underWay = this.#link.sent || this.#ranBefore;
    this.#closed = true;
    this.#link.close();
    if (this.#command) this.#queue.unshift({ command: this.#command, done: this.#done as Done<unknown> });
    this.#command = undefined;
    this.#queue.splice(0).forEach(({ command, done }, index) => {
      done(new LinkError(command.name, "closed", underWay && index === 0));
    });
  }

  /** For the link alone, as is `onFault`. */
  onReply(reply: ReplyParser): void {
    const command = this.#command as Command<unknown>;
    const { status } = reply;
    if (status === STATUS.ok ? reply.length === command.replyBytes : status === command.alsoAccepts) {
      if (this.anotherFollows) this.#link.sendStxAhead();
      if (this.#suspectExchanges > 0 || this.#link.lineErrors !== this.#lineErrorsSeen)
        this.#trackNoise(false);
      this.#replyTimeouts.answered(command.code, this.#link.workMs);
      this.#successes = (this.#successes + 1) | 0;
      return this.#finish(undefined, command.decode(reply));
    }
    if (status === STATUS.ok) return this.onFault("bad-reply", true);
    const damaged = status === STATUS.checksum || status === STATUS.communication;
    this.#trackNoise(damaged);
    if (!damaged) this.#replyTimeouts.answered(command.code, this.#link.workMs);
    if (damaged && this.#repeat(command)) return;
    // A card that leaves just after a write gives "no card", so few statuses prove that nothing changed.
    const refused = status === STATUS.notAuthenticated || status === STATUS.authFailed;
    const mayHaveRun = this.#ranBefore || damaged || (command.effect === "changes" && !refused);
    this.#finish(new StatusError(command.name, status, mayHaveRun));
  }

  onFault(fault: LinkFault, sent: boolean, detail?: string): void {
    const command = this.#command as Command<unknown>;
    this.#trackNoise(sent);
    if (fault === "no-reply") this.#replyTimeouts.unanswered(command.code);
    if (sent && this.#repeat(command)) return;
    this.#finish(new LinkError(command.name, fault, sent || this.#ranBefore, detail));
  }

  #send(command: Command<unknown>): void {
    let waitMs = LIMITS.replyMs + (command.extraReplyMs ?? 0);
    if (this.#suspectExchanges > 0 && (command.effect !== "changes" || command.readBack))
      waitMs = Math.min(waitMs, this.#replyTimeouts.shortWaitMs(command.code) ?? waitMs);
    this.#attempts++;
    this.#link.begin(command, waitMs);
  }

  #trackNoise(damaged: boolean): void {
    const { lineErrors } = this.#link;
    if (damaged || lineErrors !== this.#lineErrorsSeen) this.#suspectExchanges = LIMITS.cleanExchanges;
    else if (this.#suspectExchanges > 0) this.#suspectExchanges--;
    this.#lineErrorsSeen = lineErrors;
  }

  #repeat(command: Command<unknown>): boolean {
    if (command.effect !== "repeatable" || this.#attempts >= LIMITS.commandAttempts) return false;
    this.#ranBefore = true;
    this.#send(command);
    return true;
  }

  #finish(error: ReaderError | undefined, result?: unknown): void {
    const done = this.#done as Done<unknown>;
    this.#command = this.#done = this.#link.meanwhile = this.#link.glimpse = undefined;
    this.#attempts = 0;
    this.#ranBefore = this.anotherFollows = false;
    if (this.#queue.length > 0) {
      const next = this.#queue.shift() as Waiting;
      this.execute(next.command, next.done);
    }
    done(error, result);
  }
}
