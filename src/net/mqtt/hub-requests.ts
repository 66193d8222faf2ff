/**
 * Serves a hub's signed requests, one at a time. A request without a valid ticket is not run: its reply brings
 * one, and the hub sends it again.
 */

import { toHex } from "../../bytes.js";
import type { Unit } from "../../core/unit.js";
import type { Dispatcher } from "../../operations/dispatcher.js";
import { ApiError, toApiError, tooLarge } from "../../operations/errors.js";
import { type Slices, runSlices } from "../../operations/slices.js";
import { decodeUtf8, encodeUtf8 } from "../../utf8.js";
import type { Link } from "./link.js";
import { type Outcome, type Request, RequestRunner } from "./request-runner.js";
import { Signer } from "./signer.js";
import { Tickets } from "./tickets.js";

/** Of a reply's JSON. */
export const MAX_REPLY_BYTES = 1536;
const ID_BYTES = 8;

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
  readonly #dispatcher: Dispatcher;
  readonly #unit: Unit;
  readonly #link: Link;
  readonly #tickets: Tickets;
  readonly #runner: RequestRunner;
  /** From a request's arrival until its reply has gone. */
  #busy = false;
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

  /** Throws a RangeError if the unit has no key of its own. A request that finds it busy is dropped. */
  take(payload: Uint8Array): void {
    if (this.#busy) return;
    const { board, configuration } = this.#unit;
    const { keys } = configuration;
    const json = new Signer(board.cipher, keys, "request").verify(payload);
    if (!json) return;
    this.#busy = true;
    // The reply is signed with these keys even if the request replaces them.
    runSlices(this.#dispatcher.controller, this.#serve(JSON.parse(decodeUtf8(json))), {
      end: (_, reply) => {
        this.#reply = reply && new Signer(board.cipher, keys, "reply").signBytes(reply);
        this.#busy = reply !== undefined;
        this.#link.wake();
      },
    });
  }

  /** Gives whether it sent anything. */
  send(): boolean {
    if (!this.#reply) return false;
    this.#link.publish(this.#link.topic("reply"), this.#reply, "once");
    this.#reply = undefined;
    this.#busy = false;
    return true;
  }

  *#serve(request: Request): Slices<Uint8Array> {
    const { id, ticket, operation } = request;
    try {
      if (operation === undefined) {
        this.stateIsWanted = true;
        return this.#encode(id, {});
      }
      // A copy must not be called stale, or the hub would send it again with a ticket that works.
      if (id === this.#lastRunId) throw new ApiError(409, "repeated", "this request has been run already");
      if (!this.#tickets.spend(ticket))
        throw new ApiError(409, "stale", "the ticket is missing, used or old");
      this.#lastRunId = id;
      const outcome = yield* this.#runner.run(request);
      yield;
      return this.#encode(id, outcome);
    } catch (error) {
      const { code, message } = toApiError(error);
      return this.#encode(id, { code, error: message.slice(0, MAX_REPLY_BYTES / 8) });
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
