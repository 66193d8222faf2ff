/**
 * Remote commands. A ticket rules out those that are repeated or stale. A broker passes a retained message on
 * to those already subscribed with no flag, so each command is held while we subscribe anew: if the broker
 * then sends it from its store, it was retained.
 */

import { sameBytes } from "../../bytes.js";
import { checkChoice } from "../../check.js";
import type { Fields } from "../../core/events.js";
import { PAYMENT_KINDS, operationOf } from "../../model/payments.js";
import type { Arguments } from "../../operations/arguments.js";
import type { Dispatcher } from "../../operations/dispatcher.js";
import { ApiError, forbidden, toApiError } from "../../operations/errors.js";
import { isOpenToCashiers } from "../../operations/operation.js";
import { elapsedMs } from "../../ticks.js";
import { parseFlatJson } from "./flat-json.js";
import type { Link, Message } from "./link.js";
import type { Tickets } from "./tickets.js";

const FIELDS: readonly string[] = Object.freeze([
  "command",
  "ticket",
  "on",
  "seconds",
  "amount",
  "id",
  "sale",
  "caller",
  "all",
  "lostUid",
]);
const PAYMENT_COMMANDS: readonly string[] = [...new Set(PAYMENT_KINDS.map(operationOf))];
const COMMANDS = Object.freeze(["unlock", "lock", "lockdown", ...PAYMENT_COMMANDS, "cancel"] as const);
/** What is retained may follow its SUBACK, but comes before the reply to a later packet. */
const ROUND_TRIPS = 2;
const MAX_HOLD_MS = 5000;
const MAX_RESULTS_WAITING = 4;

interface Held {
  payload: Uint8Array;
  request: Arguments;
  since: number;
  subscriptionId: number;
  roundTripsLeft: number;
}

function refusal(code: string, message: string): ApiError {
  return new ApiError(409, code, message);
}

function wasRetained(): ApiError {
  return refusal("retained", "a retained command is never obeyed: publish it without the retain flag");
}

export class Commands {
  readonly #dispatcher: Dispatcher;
  readonly #link: Link;
  /** Undefined while commands are off. */
  readonly #tickets: Tickets | undefined;
  readonly #results: Fields[] = [];
  #held: Held | undefined;

  constructor(dispatcher: Dispatcher, link: Link, tickets: Tickets | undefined) {
    this.#dispatcher = dispatcher;
    this.#link = link;
    this.#tickets = tickets;
  }

  take({ payload, retained }: Message): void {
    if (retained) {
      if (this.#held && sameBytes(this.#held.payload, payload)) this.#release(wasRetained());
      return;
    }
    let request: Arguments = {};
    try {
      request = parseFlatJson(payload, FIELDS);
      this.#hold(request, payload);
    } catch (error) {
      this.#report(request, error);
    }
  }

  subscribed(id: number | undefined): void {
    const held = this.#held;
    if (!held || held.subscriptionId !== id || this.#dropIfLate()) return;
    if (--held.roundTripsLeft > 0) held.subscriptionId = this.#link.subscribe(this.#link.topic("command"));
    else this.#release(undefined);
  }

  /** Gives whether it sent anything. */
  send(): boolean {
    this.#dropIfLate();
    const result = this.#results.shift();
    if (!result) return false;
    result.nextTicket = this.#tickets?.current;
    this.#link.publish(this.#link.topic("result"), JSON.stringify(result), "once");
    return true;
  }

  get #now(): number {
    return this.#dispatcher.controller.unit.board.timers.ticks();
  }

  #hold(request: Arguments, payload: Uint8Array): void {
    if (!this.#tickets) throw refusal("disabled", 'commands are off: set "commands" in the MQTT settings');
    const command = checkChoice("command", request.command, COMMANDS);
    const { operations, controller } = this.#dispatcher;
    // The broker does not say who published it, so with money a command has a cashier's rights.
    if (
      PAYMENT_COMMANDS.includes(command) &&
      !isOpenToCashiers(operations[command], controller.unit.settings)
    )
      throw forbidden();
    this.#dropIfLate();
    if (this.#held) throw refusal("busy", "another command is under way: wait for its result");
    if (!this.#tickets.spend(request.ticket))
      throw refusal("stale", "the ticket is missing, used or old: take the one in the state");
    const subscriptionId = this.#link.subscribe(this.#link.topic("command"));
    this.#held = { payload, request, since: this.#now, subscriptionId, roundTripsLeft: ROUND_TRIPS };
  }

  #dropIfLate(): boolean {
    const late = this.#held !== undefined && elapsedMs(this.#held.since, this.#now) > MAX_HOLD_MS;
    if (late) this.#release(refusal("stale", "the broker was too slow: send the command again"));
    return late;
  }

  #release(objection: Error | undefined): void {
    const { request } = this.#held as Held;
    this.#held = undefined;
    if (objection) return this.#report(request, objection);
    const operation = request.command === "lockdown" ? "setLockdown" : (request.command as string);
    this.#dispatcher.call(operation, request, "mqtt", (error, result) =>
      this.#report(request, error, result),
    );
  }

  #report({ command, ticket }: Arguments, error: unknown, result?: unknown): void {
    const failure = error ? toApiError(error) : undefined;
    const report = { command, ticket, ok: !failure, code: failure?.code, error: failure?.message, result };
    if (this.#results.push(report) > MAX_RESULTS_WAITING) this.#results.shift();
  }
}
