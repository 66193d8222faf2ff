/** Runs the operations of a table for a caller, whichever way that caller came in. */

import type { Controller } from "../controller.js";
import type { Updater } from "../update/updater.js";
import { checkArguments } from "./arguments.js";
import type { Caller } from "./caller.js";
import { EventFeed } from "./event-feed.js";
import { ListReplacement } from "./list-replacement.js";
import type { Call, NetworkStatus, Operation, Operations } from "./operation.js";
import { type Slices, retryWhileBusy, runSlices } from "./slices.js";

export class Dispatcher {
  readonly controller: Controller;
  readonly operations: Operations;
  network: NetworkStatus | undefined;
  /** Who holds the memory for long bodies and replies, which HTTP and a hub share. */
  readonly transfers = { streams: 0, largeBody: false, hub: 0 };
  readonly #list: ListReplacement;
  readonly #feed: EventFeed;
  readonly #updater: Updater;

  constructor(operations: Operations, controller: Controller, updater: Updater) {
    this.operations = operations;
    this.#updater = updater;
    this.controller = controller;
    this.#list = new ListReplacement(controller.unit);
    this.#feed = new EventFeed(controller.unit);
  }

  /** With an administrator's rights. `done` is called exactly once. */
  call(
    name: string,
    args: unknown,
    by: string,
    done: (error: Error | undefined, result?: unknown) => void,
  ): void {
    // A name from outside is not used as a key: XS would keep it for good.
    if (!Object.keys(this.operations).includes(name))
      return done(new RangeError(`there is no operation "${name.slice(0, 40)}"`));
    const call = this.callOf({ by, role: "admin" });
    runSlices(this.controller, perform(this.operations[name], call, args), { end: done });
  }

  callOf(caller: Caller): Call {
    return {
      ...caller,
      controller: this.controller,
      list: this.#list,
      feed: this.#feed,
      updater: this.#updater,
      network: this.network,
    };
  }
}

/** Runs one operation. The caller's role must have been checked already. */
export function* perform(
  { run, slices, method, role }: Operation,
  call: Call,
  json: unknown,
): Slices<unknown> {
  const { storage, field } = call.controller.unit;
  const args = checkArguments(json);
  const work = run ? retryWhileBusy(storage, () => run(call, args)) : slices?.(call, args);
  if (!work) throw new RangeError("this operation is streamed, and served only over HTTP");
  const result = yield* work;
  // After a change, the card on the reader may deserve another answer.
  if (method !== "GET" && role !== "anyone") field.rearm();
  return result;
}
