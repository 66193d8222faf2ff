/**
 * Serves a hub's signed requests, one at a time. A request without a valid ticket is not run: its reply brings
 * one, and the hub sends it again.
 */

import { toHex } from "../../bytes.js";
import type { Unit } from "../../core/unit.js";
import type { Dispatcher } from "../../operations/dispatcher.js";
import { toApiError, tooLarge } from "../../operations/errors.js";
import { type Slices, runSlices } from "../../operations/slices.js";
import { decodeUtf8, encodeUtf8 } from "../../utf8.js";
import { hasRoom } from "../http/limits.js";
import type { ListStep } from "./hub-operations.js";
import type { Link } from "./link.js";
import { type Outcome, type Request, RequestRunner } from "./request-runner.js";
import { Signer } from "./signer.js";
import { Tickets } from "./tickets.js";

/** Of a reply's JSON. */
const MAX_REPLY_BYTES = 1536;
/** A longer one takes the room of a transfer. A change to one card is shorter. */
const SHORT_REQUEST_BYTES = 384;
const ID_BYTES = 8;
/** In place of a request. It is not signed, as all that it can do is make a batch of cards shorter. */
export const HURRY = "hurry";

export interface Reply extends Outcome {
  id: string;
  /** Names this connection to the broker. */
  connection: string;
  /** How many signed states have gone out on it. */
  states: number;
  /** For the next request. */
  ticket: string;
  code?: string;
  error?: string;
}

export class HubRequests {
  readonly connection: string;
  states = 0;
  /** A hub has greeted the unit, and awaits its signed state. */
  stateIsWanted = false;
  /** From the start of a request's work until its reply has gone. */
  busy = false;
  /** The list's version, as the hub was last told it. */
  toldVersion: string | undefined;
  readonly #dispatcher: Dispatcher;
  readonly #unit: Unit;
  readonly #link: Link;
  readonly #tickets: Tickets;
  readonly #runner: RequestRunner;
  /** The request changes cards, or may be long and have a revocation come behind it. */
  #isPressing = false;
  /** The requests that have come during the work on one. */
  #copies = 0;
  #lastRunId: string | undefined;
  #reply: Uint8Array | undefined;

  constructor(dispatcher: Dispatcher, link: Link, random: (count: number) => Uint8Array) {
    this.#dispatcher = dispatcher;
    this.#unit = dispatcher.controller.unit;
    this.#link = link;
    this.#tickets = new Tickets(this.#unit.board.timers, random);
    this.#runner = new RequestRunner(dispatcher);
    this.connection = toHex(random(ID_BYTES));
  }

  /** A revocation may be under way, or be waiting, so the ledger's records should wait. */
  get pressing(): boolean {
    return this.busy && (this.#isPressing || this.#runner.hurried);
  }

  /** Throws a RangeError if the unit has no key of its own. A request that finds it busy is dropped. */
  take(payload: Uint8Array): void {
    if (payload.length === HURRY.length) return void (this.#runner.hurried = true);
    if (this.busy) return this.#reassure();
    const { board, configuration } = this.#unit;
    const { keys } = configuration;
    const json = new Signer(board.cipher, keys, "request").verify(payload);
    if (!json) return;
    // With these keys, even if the request replaces them.
    const answer = (reply: Uint8Array | undefined): void => {
      this.#reply = reply && new Signer(board.cipher, keys, "reply").signBytes(reply);
      this.busy &&= reply !== undefined;
      this.#link.wake();
    };
    const request = JSON.parse(decodeUtf8(json)) as Request;
    const isLong = json.length > SHORT_REQUEST_BYTES || this.#runner.hasLongResult(request);
    const refusal = this.#admit(request, isLong);
    if (refusal) return answer(this.#encode(request.id, refusal));
    this.#reply = undefined;
    this.busy = true;
    this.#copies = 0;
    this.#runner.hurried = false;
    this.#isPressing = request.operation === "changeCards" || request.operation === "putSchedule";
    const { controller, transfers } = this.#dispatcher;
    transfers.hub += Number(isLong);
    runSlices(controller, this.#serve(request), {
      end: (_, reply) => {
        transfers.hub -= Number(isLong);
        answer(reply);
      },
    });
  }

  /** Gives whether it sent anything. */
  send(): boolean {
    if (!this.#reply) return false;
    this.#link.publish(this.#link.topic("reply"), this.#reply, "once");
    this.#reply = undefined;
    this.busy = false;
    return true;
  }

  /** The hub keeps asking, so tell it that slow work is no silence. */
  #reassure(): void {
    const { board, configuration } = this.#unit;
    if (++this.#copies < 2 || this.#reply || !this.#link.hasRoom) return;
    const reply = this.#encode(this.#lastRunId as string, { code: "working" });
    const signed = new Signer(board.cipher, configuration.keys, "reply").signBytes(reply);
    this.#link.publish(this.#link.topic("reply"), signed, "once");
  }

  /** Gives the reply to a request that is not to be run. */
  #admit({ id, ticket, operation }: Request, isLong: boolean): Partial<Reply> | undefined {
    if (operation === undefined) {
      this.stateIsWanted = true;
      return {};
    }
    // A copy must not be called stale, or the hub would send it again with a ticket that works.
    if (id === this.#lastRunId) return { code: "repeated" };
    if (!this.#tickets.spend(ticket)) return { code: "stale" };
    this.#lastRunId = id;
    // It is refused, as to wait for memory would keep a revocation waiting behind it.
    if (isLong && !hasRoom(this.#dispatcher, 1))
      return { code: "busy", error: "the unit is busy with transfers over HTTP: try again" };
    return undefined;
  }

  *#serve(request: Request): Slices<Uint8Array> {
    try {
      const outcome = yield* this.#runner.run(request);
      this.toldVersion = (outcome.result as Partial<ListStep> | undefined)?.to ?? this.toldVersion;
      if (!this.pressing) yield;
      return this.#encode(request.id, outcome);
    } catch (error) {
      const { code, message } = toApiError(error);
      return this.#encode(request.id, { code, error: message.slice(0, MAX_REPLY_BYTES / 8) });
    }
  }

  #encode(id: string, fields: Partial<Reply>): Uint8Array {
    const { connection, states } = this;
    const text = JSON.stringify({ id, connection, states, ticket: this.#tickets.current, ...fields });
    const bytes = text.length <= MAX_REPLY_BYTES ? encodeUtf8(text) : undefined;
    if (bytes && bytes.length <= MAX_REPLY_BYTES) return bytes;
    throw tooLarge(`it was done, but its result is longer than ${MAX_REPLY_BYTES} bytes`);
  }
}
