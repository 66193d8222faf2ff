/** Queues commands for the link, repeats those that are safe to repeat, and turns failures into errors. */

import { checkChoice, checkInteger } from "../check.js";
import type { Command } from "./commands.js";
import { LinkError, type LinkFault, type ReaderError, STATUS, StatusError } from "./errors.js";
import type { ReplyParser } from "./frame.js";
import type { SerialOptions } from "./serial.js";
import type { Timers } from "../ticks.js";
import { LIMITS } from "./limits.js";
import { Link } from "./link.js";
import { READER_MODELS, type ReaderModel } from "./models.js";
import { Patience } from "./patience.js";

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

export class Driver {
  readonly model: ReaderModel;
  readonly #link: Link;
  readonly #queue: Waiting[] = [];
  readonly #patience = new Patience();
  #closed = false;
  #successes = 0;
  #attempts = 0;
  #ranBefore = false;
  #garblesSeen = 0;
  #suspectExchanges = 0;

  constructor({ serial, timers, model = "mf6201st", latencyMs = 0 }: DriverOptions) {
    this.model = checkChoice("reader model", model, READER_MODELS);
    if (typeof serial?.io !== "function") throw new RangeError("serial.io must be a serial class");
    const listener = {
      onReply: (reply: ReplyParser) => this.#onReply(reply),
      onFault: (fault: LinkFault, sent: boolean, detail?: string) => this.#onFault(fault, sent, detail),
    };
    this.#link = new Link(serial, timers, listener, checkInteger("latencyMs", latencyMs, 0, 1000));
  }

  /** Whether the line has shown errors lately. Two changed bytes can pass the checksum: then check twice. */
  get noisy(): boolean {
    return this.#suspectExchanges > 0;
  }

  /** Changes whenever an exchange does not go smoothly, even if it ends well. */
  get upsets(): number {
    return this.#link.upsets;
  }

  /** Changes with each command that succeeds. */
  get successes(): number {
    return this.#successes;
  }

  /** Calls `done` exactly once, and later. Throws a LinkError if the command cannot be queued. */
  execute<T>(command: Command<T>, done: Done<T>): void {
    if (this.#closed) throw new LinkError(command.name, "closed", false);
    if (this.#queue.length >= LIMITS.queueLength) throw new LinkError(command.name, "queue-full", false);
    if (this.#queue.push({ command, done: done as Done<unknown> }) === 1) this.#send();
  }

  close(): void {
    const underWay = this.#link.sent || this.#ranBefore;
    this.#closed = true;
    this.#link.close();
    this.#queue.splice(0).forEach(({ command, done }, index) => {
      done(new LinkError(command.name, "closed", underWay && index === 0));
    });
  }

  #send(): void {
    const { code, data, effect, extraReplyMs = 0 } = this.#queue[0].command;
    const fullMs = LIMITS.replyMs + extraReplyMs;
    const shortMs = this.noisy && effect !== "changes" ? this.#patience.shortWaitMs(code) : undefined;
    this.#attempts++;
    this.#link.begin(code, data, Math.min(fullMs, shortMs ?? fullMs));
  }

  #onReply(reply: ReplyParser): void {
    const { command } = this.#queue[0];
    const { status } = reply;
    if (status === STATUS.ok && reply.length !== command.replyBytes) return this.#onFault("bad-reply", true);
    const garbled = status === STATUS.checksum || status === STATUS.communication;
    this.#judgeLine(garbled);
    if (!garbled) this.#patience.answered(command.code, this.#link.workMs);
    if (status === STATUS.ok || status === command.alsoAccepts) {
      this.#successes = (this.#successes + 1) | 0;
      return this.#finish(undefined, command.decode(reply));
    }
    if (garbled && this.#repeat()) return;
    // A card that leaves just after a write gives "no card", so few statuses prove that nothing changed.
    const refused = status === STATUS.notAuthenticated || status === STATUS.authFailed;
    const mayHaveRun = this.#ranBefore || garbled || (command.effect === "changes" && !refused);
    this.#finish(new StatusError(command.name, status, mayHaveRun));
  }

  #onFault(fault: LinkFault, sent: boolean, detail?: string): void {
    this.#judgeLine(sent);
    if (fault === "no-reply") this.#patience.unanswered(this.#queue[0].command.code);
    if (sent && this.#repeat()) return;
    this.#finish(new LinkError(this.#queue[0].command.name, fault, sent || this.#ranBefore, detail));
  }

  #judgeLine(garbled: boolean): void {
    if (garbled || this.#link.garbles !== this.#garblesSeen) this.#suspectExchanges = LIMITS.cleanExchanges;
    else if (this.#suspectExchanges > 0) this.#suspectExchanges--;
    this.#garblesSeen = this.#link.garbles;
  }

  #repeat(): boolean {
    if (this.#queue[0].command.effect !== "repeatable" || this.#attempts >= LIMITS.commandAttempts)
      return false;
    this.#ranBefore = true;
    this.#send();
    return true;
  }

  #finish(error: ReaderError | undefined, result?: unknown): void {
    const { done } = this.#queue.shift() as Waiting;
    this.#attempts = 0;
    this.#ranBefore = false;
    if (this.#queue.length > 0) this.#send();
    done(error, result);
  }
}
