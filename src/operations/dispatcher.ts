/** The one table of what can be done to a unit. Every way in, a scenario too, goes through it. */

import type { Controller } from "../controller.js";
import type { Updater } from "../update/updater.js";
import { ACCESS_OPERATIONS } from "../auth/auth-operations.js";
import { BACKUP_OPERATIONS } from "./backup-operations.js";
import { CARD_OPERATIONS } from "./card-operations.js";
import { EventFeed } from "./event-feed.js";
import { LIST_OPERATIONS } from "./list-operations.js";
import { ListReplacement } from "./list-replacement.js";
import { MQTT_OPERATIONS } from "../net/mqtt/mqtt-operations.js";
import { NETWORK_OPERATIONS } from "../net/network-operations.js";
import type { Network } from "../net/network.js";
import { type Call, type Caller, type Operation, checkArguments } from "./operation.js";
import { SETUP_OPERATIONS } from "./setup-operations.js";
import { type Slices, patiently, runSlices } from "./slices.js";
import { TILL_OPERATIONS } from "./till-operations.js";
import { UNIT_OPERATIONS } from "./unit-operations.js";
import { UPDATE_OPERATIONS } from "./update-operations.js";

export const OPERATIONS = Object.freeze({
  ...UNIT_OPERATIONS,
  ...CARD_OPERATIONS,
  ...LIST_OPERATIONS,
  ...SETUP_OPERATIONS,
  ...TILL_OPERATIONS,
  ...BACKUP_OPERATIONS,
  ...ACCESS_OPERATIONS,
  ...NETWORK_OPERATIONS,
  ...MQTT_OPERATIONS,
  ...UPDATE_OPERATIONS,
});

export type OperationName = keyof typeof OPERATIONS;

export class Admin {
  readonly controller: Controller;
  network: Network | undefined;
  readonly #list: ListReplacement;
  readonly #feed: EventFeed;
  readonly #updater: Updater;

  constructor(controller: Controller, updater: Updater) {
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
    if (!Object.keys(OPERATIONS).includes(name))
      return done(new RangeError(`there is no operation "${name.slice(0, 40)}"`));
    const call = this.callOf({ by, role: "admin" });
    runSlices(this.controller, perform(OPERATIONS[name as OperationName], call, args), { end: done });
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

/** The caller's right to it has been checked. */
export function* perform(
  { run, slices, method, role }: Operation,
  call: Call,
  json: unknown,
): Slices<unknown> {
  const { storage, field } = call.controller.unit;
  const args = checkArguments(json);
  const work = run ? patiently(storage, () => run(call, args)) : slices?.(call, args);
  if (!work) throw new RangeError("this operation is streamed, and served only over HTTP");
  const result = yield* work;
  // After a change, the card on the reader may deserve another answer.
  if (method !== "GET" && role !== "anyone") field.rearm();
  return result;
}
