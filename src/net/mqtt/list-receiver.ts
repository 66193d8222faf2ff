/** Fetches the site's signed card list from the broker's retained messages, one part at a time. */

import { checkInteger, checkList } from "../../check.js";
import { orElse } from "../../core/storage.js";
import type { Unit } from "../../core/unit.js";
import { type Arguments, checkArguments } from "../../operations/arguments.js";
import type { Dispatcher } from "../../operations/dispatcher.js";
import { toApiError } from "../../operations/errors.js";
import { ListUpload } from "../../operations/list-upload.js";
import { MAX_ITEMS } from "../../operations/operation.js";
import { type Slices, Wait, retryWhileBusy, runSlices } from "../../operations/slices.js";
import { type Timer, elapsedMs } from "../../ticks.js";
import { decodeUtf8 } from "../../utf8.js";
import type { Link, Message } from "./link.js";
import { Signer } from "./signer.js";
import { listTopic } from "./topics.js";

export const LIST_FORMAT = 1;
/** Of a part's JSON. With its signature and topic it fits a packet. */
export const MAX_PART_BYTES = 800;

const DOCUMENT = "mqtt-list";
const PART_WITHIN_MS = 15_000;
/** No card can be revoked while a list is loading, so a slow broker gets only this long a part on average. */
const AVERAGE_PART_MS = 3000;
/** Retries back off, because each one erases flash. */
const FIRST_RETRY_MS = 5000;
const MAX_RETRY_MS = 3_600_000;
const MAX_ERROR = 160;

export interface ListHead {
  format: number;
  version: number;
  count: number;
  parts: number;
}

/** Versions count only under the key that signed them. */
interface Versions {
  keyId: string;
  /** No older list is taken, even if this one never arrives. */
  newest: number;
  applied: number;
}

export class ListReceiver {
  /** Why the last list was not taken. */
  error: string | undefined;
  readonly #dispatcher: Dispatcher;
  readonly #unit: Unit;
  readonly #partTimer: Timer;
  readonly #retryTimer: Timer;
  #versions: Versions | undefined;
  #link: Link | undefined;
  #fetching = false;
  #missedHead = false;
  #awaited: { topic: string; settle(payload?: Uint8Array): void } | undefined;
  #tried = 0;
  #resting = false;
  #retryMs = FIRST_RETRY_MS;

  constructor(dispatcher: Dispatcher) {
    const unit = (this.#unit = dispatcher.controller.unit);
    this.#dispatcher = dispatcher;
    this.#versions = orElse(() => unit.storage.state.read(DOCUMENT) as Versions | undefined, undefined);
    this.#partTimer = unit.board.timers.create(() => this.#awaited?.settle());
    this.#retryTimer = unit.board.timers.create(() => {
      this.#resting = false;
      this.#askForHead();
    });
  }

  /** Of the list that the broker last gave us, or 0. */
  get version(): number {
    return this.#versions?.applied ?? 0;
  }

  /** Undefined when the connection ends. */
  use(link: Link | undefined): void {
    this.#link = link;
    this.#awaited?.settle();
    this.#askForHead();
  }

  take({ topic, payload }: Message): void {
    const link = this.#link;
    if (topic === this.#awaited?.topic) return this.#awaited.settle(payload);
    if (!link || topic !== listTopic(link.settings.prefix, "head")) return;
    this.#missedHead = this.#fetching;
    if (this.#fetching) return;
    this.#fetching = true;
    runSlices(this.#dispatcher.controller, this.#consider(link, payload), {
      end: (error) => {
        this.#fetching = false;
        if (error) this.#failed(error);
        if (this.#missedHead) this.#askForHead();
      },
    });
  }

  /** Subscribing again brings the retained message again. */
  #askForHead(): void {
    this.#missedHead = false;
    try {
      this.#link?.subscribe(listTopic(this.#link.settings.prefix, "head"));
    } catch (error) {
      this.#failed(error);
    }
  }

  #failed(error: unknown): void {
    this.error = toApiError(error).message.slice(0, MAX_ERROR);
    if (this.#resting) return;
    this.#resting = true;
    this.#retryTimer.start(this.#retryMs);
    this.#retryMs = Math.min(MAX_RETRY_MS, 2 * this.#retryMs);
  }

  *#consider(link: Link, payload: Uint8Array): Slices {
    const { board, configuration } = this.#unit;
    const signer = new Signer(board.cipher, configuration.keys, "list");
    const head = checkHead(yield* open(signer, payload));
    const { keyId } = signer;
    const { newest, applied } = this.#versions?.keyId === keyId ? this.#versions : { newest: 0, applied: 0 };
    if (head.version < newest) throw new RangeError("the broker has an older list: publish the list again");
    if (head.version > applied) {
      if (head.version === this.#tried && this.#resting) return;
      if (head.version !== this.#tried) this.#retryMs = FIRST_RETRY_MS;
      this.#tried = head.version;
      this.#resting = false;
      this.error = undefined;
      if (head.version > newest) yield* this.#remember({ keyId, newest: head.version, applied });
      yield* this.#fetch(link, signer, head);
      yield* this.#remember({ keyId, newest: head.version, applied: head.version });
    }
    this.error = undefined;
  }

  *#remember(versions: Versions): Slices {
    const { storage } = this.#unit;
    yield* retryWhileBusy(storage, () => storage.state.write(DOCUMENT, versions));
    this.#versions = versions;
  }

  *#fetch(link: Link, signer: Signer, { version, count, parts }: ListHead): Slices {
    const { storage, configuration, board } = this.#unit;
    const call = this.#dispatcher.callOf({ by: "mqtt", role: "admin" });
    const since = board.timers.ticks();
    const upload = yield* retryWhileBusy(storage, () => new ListUpload(call, configuration.schedules));
    try {
      for (let index = 0; index < parts; index++) {
        if (elapsedMs(since, board.timers.ticks()) > 4 * PART_WITHIN_MS + index * AVERAGE_PART_MS)
          throw new RangeError("the list comes too slowly");
        const part = yield* open(signer, yield* this.#awaitPart(link, index));
        if (part.version !== version || part.part !== index)
          throw new RangeError(`part ${index} belongs to another list: publish the list again`);
        for (const card of checkList("cards", part.cards, MAX_PART_BYTES)) {
          yield;
          yield* retryWhileBusy(storage, () => upload.add(card));
        }
      }
      yield* upload.finish({ cards: [], count });
    } finally {
      upload.close();
    }
  }

  *#awaitPart(link: Link, index: number): Slices<Uint8Array> {
    const topic = listTopic(link.settings.prefix, index);
    let payload: Uint8Array | undefined;
    if (link === this.#link) {
      link.subscribe(topic);
      const wait = new Wait();
      const settle = (given?: Uint8Array): void => {
        payload = given;
        this.#awaited = undefined;
        this.#partTimer.stop();
        wait.wake();
      };
      this.#awaited = { topic, settle };
      this.#partTimer.start(PART_WITHIN_MS);
      yield wait;
    }
    if (link !== this.#link) throw new RangeError("the connection was lost while the list came");
    link.unsubscribe(topic);
    if (payload) return payload;
    throw new RangeError(`the broker does not send part ${index}: publish the list again`);
  }
}

/** Nothing is parsed until it is known to come from the site. */
function* open(signer: Signer, payload: Uint8Array): Slices<Arguments> {
  const json = signer.verify(payload);
  if (!json) throw new RangeError("the list is not signed with this unit's list key");
  yield;
  return checkArguments(JSON.parse(decodeUtf8(json)));
}

export function checkHead({ format, version, count, parts }: Arguments): ListHead {
  if (format !== LIST_FORMAT) throw new RangeError("the list has a format that this release cannot read");
  return {
    format,
    version: checkInteger("version", version, 1, Number.MAX_SAFE_INTEGER),
    count: checkInteger("count", count, 0, MAX_ITEMS),
    parts: checkInteger("parts", parts, 0, MAX_ITEMS),
  };
}
