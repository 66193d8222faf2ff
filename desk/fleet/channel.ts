/** Carries one signed request at a time to a unit, which runs it at most once however often it is sent. */

import { randomBytes } from "node:crypto";
import { HURRY, type Reply } from "../../src/net/mqtt/hub-requests.js";
import { MAX_PACKET_BYTES } from "../../src/net/mqtt/packet-reader.js";
import type { Request } from "../../src/net/mqtt/request-runner.js";
import type { Signer } from "../../src/net/mqtt/signer.js";
import { MAX_PREFIX, unitTopic } from "../../src/net/mqtt/topics.js";
import { Backoff, type Schedule } from "./backoff.js";
import { openSigned, signerOf } from "./signers.js";

const LONGEST_TOPIC = unitTopic("x".repeat(MAX_PREFIX), "x".repeat(32), "request");
const MAX_REQUEST_BYTES = MAX_PACKET_BYTES - 2 - LONGEST_TOPIC.length;
/** What is left of a request for the items of a list. */
const ITEM_BYTES = MAX_REQUEST_BYTES - 260;
const FIRST_RESEND_MS = 1000;
const MAX_RESEND_MS = 4000;
/** So a request is given up after 19 s. */
const MAX_SENDS = 6;
/** However often the unit says that it is still at work. A first schedule has it read its whole list. */
export const MAX_WORK_MS = 600_000;

/** `code` is one of the API's, or "offline" (it was not done), or "no-reply" (it may have been done). */
export class RequestError extends Error {
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

export const offline = (): RequestError => new RequestError("offline", "the unit is offline");
export const noReply = (): RequestError =>
  new RequestError("no-reply", "the unit's answer did not come: check whether it was done");
export const garbled = (): RequestError => new RequestError("garbled", "its answer makes no sense");

export interface Message {
  request: Omit<Request, "id" | "ticket">;
  /** The unit may be asked to cut its work short. */
  canWait?: boolean;
  /** Called once, with the error or with the reply. */
  done(outcome: RequestError | Reply): void;
}

/** The first of `items` that fit in one request, and never none of them. */
export function firstThatFit<T>(items: readonly T[]): T[] {
  let bytes = 0;
  const end = items.findIndex((item) => (bytes += Buffer.byteLength(JSON.stringify(item)) + 1) > ITEM_BYTES);
  return items.slice(0, end < 0 ? items.length : Math.max(1, end));
}

interface Attempt {
  id: string;
  message: Message;
  sends: number;
  isHurried: boolean;
  cancelDeadline(): void;
  /** The connection whose ticket it has carried, and on which it may therefore have been run. */
  ticketOf?: string;
}

export interface ChannelOptions {
  key: string;
  schedule: Schedule;
  publish(text: string): void;
  /** A reply has proved the unit to be there. Called before the message's `done`. */
  onReply(reply: Reply): void;
  onSilence(): void;
  onIdle(): void;
}

export class Channel {
  readonly #options: ChannelOptions;
  readonly #requests: Signer;
  readonly #replies: Signer;
  readonly #resend: Backoff;
  #last: Pick<Reply, "connection" | "ticket"> | undefined;
  #attempt: Attempt | undefined;
  /** Nothing is sent until the last outcome has been taken in. */
  #ending = false;

  constructor(options: ChannelOptions) {
    this.#options = options;
    this.#requests = signerOf(options.key, "request");
    this.#replies = signerOf(options.key, "reply");
    this.#resend = new Backoff(options.schedule, FIRST_RESEND_MS, MAX_RESEND_MS);
  }

  get busy(): boolean {
    return this.#attempt !== undefined || this.#ending;
  }

  send(message: Message): void {
    const cancelDeadline = this.#options.schedule(MAX_WORK_MS, () => this.#giveUp());
    const id = randomBytes(8).toString("hex");
    this.#transmit((this.#attempt = { id, message, sends: 0, isHurried: false, cancelDeadline }));
  }

  take(payload: Uint8Array): void {
    const attempt = this.#attempt;
    const reply = attempt && openSigned<Reply>(this.#replies, payload);
    // The id is random, so a reply that has it is no replay.
    if (!attempt || reply?.id !== attempt.id) return;
    const { connection, ticket, code, error = "" } = reply;
    const isNewTicket = ticket !== this.#last?.ticket;
    this.#last = { connection, ticket };
    this.#options.onReply(reply);
    if (code === undefined) this.#end(reply);
    else if (code === "working") attempt.sends = 0;
    else if (code === "repeated") this.#end(noReply());
    else if (code !== "stale") this.#end(new RequestError(String(code), String(error)));
    // A unit remembers what it has run only for the length of a connection.
    else if ((attempt.ticketOf ?? connection) !== connection) this.#end(noReply());
    else if (isNewTicket) {
      this.#resend.reset();
      this.#transmit(attempt);
    }
  }

  /** Asks the unit to end the request that is under way soon, if that can wait. */
  hurry(): void {
    const attempt = this.#attempt;
    if (!attempt?.message.canWait || attempt.isHurried) return;
    attempt.isHurried = true;
    this.#options.publish(HURRY);
  }

  /** Sends the request that is under way again at once, as the unit has just connected. */
  resend(): void {
    if (!this.#attempt) return;
    this.#resend.reset();
    this.#attempt.sends = 0;
    this.#transmit(this.#attempt);
  }

  /** Ends the request that is under way, as its connection is gone. */
  abandon(): void {
    this.#last = undefined;
    if (this.#attempt) this.#end(this.#attempt.ticketOf ? noReply() : offline());
  }

  #giveUp(): void {
    this.#options.onSilence();
    this.abandon();
  }

  #transmit(attempt: Attempt): void {
    if (attempt.sends++ === MAX_SENDS) return this.#giveUp();
    const text = this.#requests.sign({
      id: attempt.id,
      ticket: this.#last?.ticket,
      ...attempt.message.request,
    });
    if (Buffer.byteLength(text) > MAX_REQUEST_BYTES)
      return this.#end(new RequestError("too-large", `a request is at most ${MAX_REQUEST_BYTES} bytes`));
    attempt.ticketOf ??= this.#last?.connection;
    this.#resend.start(() => this.#transmit(attempt));
    this.#options.publish(text);
    // The word counts only for a request that the unit has begun, and this copy may be the first that it runs.
    if (attempt.isHurried) this.#options.publish(HURRY);
  }

  #end(outcome: RequestError | Reply): void {
    const { message, cancelDeadline } = this.#attempt as Attempt;
    cancelDeadline();
    this.#resend.reset();
    this.#attempt = undefined;
    this.#ending = true;
    try {
      message.done(outcome);
    } finally {
      this.#ending = false;
    }
    this.#options.onIdle();
  }
}
