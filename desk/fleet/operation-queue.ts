/** The operations that wait for a unit, each as the requests that carry it. */

import type { Reply } from "../../src/net/mqtt/hub-requests.js";
import { LONG_LISTS } from "../../src/net/mqtt/request-runner.js";
import type { Arguments } from "../../src/operations/arguments.js";
import { type Message, RequestError, firstThatFit } from "./channel.js";

const MAX_WAITING = 256;

export type Done = (error: RequestError | undefined, result?: unknown) => void;

type Requests = Generator<Message["request"], unknown, Reply>;

function* requestsFor(operation: string, args: Arguments, by: string): Requests {
  const list = LONG_LISTS[operation];
  const given = list && args[list];
  if (Array.isArray(given)) {
    for (let part = 0, left = given; ; part++) {
      const items = firstThatFit(left);
      left = left.slice(items.length);
      const more = left.length > 0;
      const { result } = yield { operation, args: { ...args, [list]: items }, by, part, more };
      if (!more) return result;
    }
  }
  let reply = yield { operation, args, by };
  if (reply.text === undefined) return reply.result;
  let { text } = reply;
  while (reply.next !== undefined) {
    reply = yield { operation, args, by, offset: reply.next };
    text += reply.text;
  }
  try {
    return JSON.parse(text);
  } catch {
    return new RequestError("busy", "it changed at the unit while it was being read: try again");
  }
}

export class OperationQueue {
  readonly #waiting: { requests: Requests; next: Message["request"]; done: Done }[] = [];

  add(operation: string, args: Arguments, by: string, done: Done): void {
    if (this.#waiting.length >= MAX_WAITING)
      return done(new RequestError("busy", "too many requests wait for this unit: try again"));
    const requests = requestsFor(operation, args, by);
    this.#waiting.push({ requests, next: requests.next().value as Message["request"], done });
  }

  next(): Message | undefined {
    const first = this.#waiting[0];
    if (!first) return undefined;
    const done = (outcome: RequestError | Reply): void => {
      const step =
        outcome instanceof RequestError ? { done: true, value: outcome } : first.requests.next(outcome);
      if (!step.done) return void (first.next = step.value as Message["request"]);
      this.#waiting.shift();
      if (step.value instanceof RequestError) first.done(step.value);
      else first.done(undefined, step.value);
    };
    return { request: first.next, done };
  }

  /** Call only while none of its requests is under way. */
  failAll(error: RequestError): void {
    for (const { done } of this.#waiting.splice(0)) done(error);
  }
}
