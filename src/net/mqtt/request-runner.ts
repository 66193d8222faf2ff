/** Runs a hub's request as an operation. Long arguments come in several requests, and a long result goes in several. */

import { checkInteger, checkList } from "../../check.js";
import type { Arguments } from "../../operations/arguments.js";
import { type Dispatcher, perform } from "../../operations/dispatcher.js";
import { ApiError, notFound } from "../../operations/errors.js";
import type { Call, Operation, Upload } from "../../operations/operation.js";
import { freeScheduleId } from "../../operations/setup-operations.js";
import { type Slices, retryWhileBusy } from "../../operations/slices.js";
import { HUB_OPERATIONS, type Haste } from "./hub-operations.js";

/** Of a streamed result, in one reply. It fits whatever the characters are. */
const PAGE_CHARACTERS = 320;
/** Each page makes the stream again from its start. */
export const MAX_OFFSET = 16_384;
/** The code of a request that has given way to a more urgent one, and has changed nothing. */
export const HURRIED = "hurried";
const MAX_GATHERED = 128;
/** The list in each that may outgrow a message. Cards have `addToList`, which ends if its sender has gone. */
export const LONG_LISTS: Readonly<Record<string, string>> = Object.freeze({
  setProducts: "products",
  setHolidays: "holidays",
  putSchedule: "spans",
});

export interface Request {
  id: string;
  ticket?: string;
  /** Without one, the request is a greeting. */
  operation?: string;
  args?: Arguments;
  by?: string;
  /** Counts the requests that carry one long list, from 0. All but the last have `more`. */
  part?: number;
  more?: boolean;
  /** Where a streamed result goes on: the last reply's `next`. */
  offset?: number;
}

export interface Outcome {
  result?: unknown;
  /** A piece of a streamed result's JSON, in place of `result`. */
  text?: string;
  next?: number;
}

export class RequestRunner implements Haste {
  hurried = false;
  readonly #dispatcher: Dispatcher;
  #unfinished: { name: string; parts: number; upload: Upload } | undefined;

  constructor(dispatcher: Dispatcher) {
    this.#dispatcher = dispatcher;
  }

  hasLongResult({ operation: name = "" }: Request): boolean {
    return name === "readFingerprints" || entryOf(this.#dispatcher.operations, name)?.stream !== undefined;
  }

  *run({
    operation: name = "",
    args = {},
    by = "hub",
    part = 0,
    more,
    offset = 0,
  }: Request): Slices<Outcome> {
    const call = this.#dispatcher.callOf({ by, role: "admin" });
    const own = entryOf(HUB_OPERATIONS, name);
    if (own) return { result: yield* own(call as never, args, this) };
    const operation = entryOf(this.#dispatcher.operations, name);
    if (!operation) throw notFound(`there is no operation "${name.slice(0, 40)}"`);
    if (operation.stream) return yield* pageOf(call, operation.stream(call, args), offset);
    const list = entryOf(LONG_LISTS, name);
    if (!list) return { result: yield* perform(operation, call, args) };

    if (name === "putSchedule") {
      // A unit's first schedule has it read its whole list, which must not keep a revocation waiting.
      for (const step of freeScheduleId(call)) {
        if (this.hurried && !step) throw new ApiError(503, HURRIED, "send it again");
        yield step;
      }
    }
    const earlier = this.#unfinished;
    this.#unfinished = undefined;
    if (part > 0 && !(earlier?.name === name && earlier.parts === part))
      throw new RangeError("the earlier parts of this request are gone: send it again");
    const upload = (part > 0 ? earlier?.upload : operation.upload?.(call)) ?? gather(operation, call, list);
    for (const item of checkList(list, args[list], MAX_GATHERED)) {
      upload.add(item, list);
      yield;
    }
    if (!more) return { result: yield* upload.finish(args) };
    this.#unfinished = { name, parts: part + 1, upload };
    return {};
  }
}

/** A name from outside is not used as a key: XS would keep it for good. */
function entryOf<T>(table: Readonly<Record<string, T>>, name: string): T | undefined {
  return Object.keys(table).includes(name) ? table[name] : undefined;
}

function gather(operation: Operation, call: Call, list: string): Upload {
  const items: unknown[] = [];
  return {
    lists: [list],
    add(item) {
      items.push(item);
      checkList(list, items, MAX_GATHERED);
    },
    finish: (args) => perform(operation, call, { ...args, [list]: items }),
    close: () => undefined,
  };
}

function* pageOf({ controller }: Call, stream: Generator<string>, offset: number): Slices<Outcome> {
  const end = checkInteger("offset", offset, 0, MAX_OFFSET) + PAGE_CHARACTERS;
  let text = "";
  for (let at = 0; at <= end; yield) {
    const { done, value } = yield* retryWhileBusy(controller.unit.storage, () => stream.next());
    if (done) return { text };
    text += value.slice(Math.max(0, offset - at), end - at);
    at += value.length;
  }
  stream.return(undefined);
  return { text, next: end };
}
