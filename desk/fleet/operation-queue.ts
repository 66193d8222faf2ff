/** The operations that wait for a unit, each as the requests that carry it. None waits without end. */

import type { Reply } from "../../src/net/mqtt/hub-requests.js";
import { HURRIED, LONG_LISTS, MAX_OFFSET } from "../../src/net/mqtt/request-runner.js";
import type { Arguments } from "../../src/operations/arguments.js";
import type { Schedule } from "./backoff.js";
import { MAX_WORK_MS, type Message, RequestError, firstThatFit, garbled, noReply } from "./channel.js";

const MAX_WAITING = 256;
/** An unlock that came later than this would be a danger. */
const BEGIN_WITHIN_MS = 30_000;
const END_WITHIN_MS = 120_000;
/** Above the pages of the longest streamed result. */
const MAX_PAGES = MAX_OFFSET / 256;
/** A unit's first schedule has it read its whole list. The unit breaks that off for any other request. */
const GIVES_WAY = "putSchedule";

export type Done = (error: RequestError | undefined, result?: unknown) => void;

type Requests = Generator<Message["request"], unknown, Reply>;

interface Waiting {
  start(): Requests;
  requests?: Requests;
  next?: Message["request"];
  givesWay: boolean;
  done: Done;
  cancelDeadline(): void;
}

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
  for (let pages = 1; reply.next !== undefined; pages++) {
    if (pages === MAX_PAGES) return garbled();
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
  readonly #schedule: Schedule;
  readonly #waiting = new Set<Waiting>();

  constructor(schedule: Schedule) {
    this.#schedule = schedule;
  }

  add(operation: string, args: Arguments, by: string, done: Done): void {
    const busy = (): RequestError => new RequestError("busy", "the unit has too much to do: try again");
    if (this.#waiting.size >= MAX_WAITING) return done(busy());
    const givesWay = operation === GIVES_WAY;
    const entry: Waiting = {
      start: () => requestsFor(operation, args, by),
      givesWay,
      done,
      cancelDeadline: this.#schedule(givesWay ? MAX_WORK_MS : BEGIN_WITHIN_MS, () => {
        if (!entry.requests) this.#end(entry, busy());
        else if (givesWay) this.#end(entry, noReply());
        else entry.cancelDeadline = this.#schedule(END_WITHIN_MS, () => this.#end(entry, noReply()));
      }),
    };
    this.#waiting.add(entry);
  }

  next(): Message | undefined {
    const all = [...this.#waiting];
    // The parts of one operation go in a row, as the unit gathers only one list at a time.
    const entry = all.find(({ requests }) => requests) ?? all.find(({ givesWay }) => !givesWay) ?? all[0];
    if (!entry) return undefined;
    const requests = (entry.requests ??= entry.start());
    const done = (outcome: RequestError | Reply): void => {
      if (outcome instanceof RequestError) {
        if (outcome.code === HURRIED && entry.givesWay) entry.requests = entry.next = undefined;
        else this.#end(entry, outcome);
        return;
      }
      const step = requests.next(outcome);
      if (step.done) this.#end(entry, step.value);
      else entry.next = step.value;
    };
    entry.next ??= requests.next().value as Message["request"];
    return { request: entry.next, done, canWait: entry.givesWay };
  }

  /** Call only while none of its requests is under way. */
  failAll(error: RequestError): void {
    for (const entry of [...this.#waiting]) this.#end(entry, error);
  }

  #end(entry: Waiting, outcome: unknown): void {
    if (!this.#waiting.delete(entry)) return;
    entry.cancelDeadline();
    if (outcome instanceof RequestError) entry.done(outcome);
    else entry.done(undefined, outcome);
  }
}
