/**
 * Fetches a signed card list from the broker's retained messages, one part at a time: the list that the site
 * shares, until the unit has seen one of its own.
 */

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
const OWN_HEAD = 1;
const SHARED_HEAD = 2;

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
  /** The name under which the unit has seen a list of its own. */
  own?: string;
}

export class ListReceiver {
  readonly #dispatcher: Dispatcher;
  readonly #unit: Unit;
  readonly #partTimer: Timer;
  readonly #retryTimer: Timer;
  #versions: Versions | undefined;
  #link: Link | undefined;
  #error: string | undefined;
  /** Of a shared list that was passed over. */
  #sharedVersion = 0;
  #fetching = false;
  /** The heads that came while another was being considered. */
  #missed = 0;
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
      this.#askForHeads();
    });
  }

  /** Of the list that the broker last gave us, or 0. */
  get version(): number {
    return this.#versions?.applied ?? 0;
  }

  get own(): boolean {
    return this.#link !== undefined && this.#versions?.own === this.#link.settings.unit;
  }

  /** Why the last list was not taken. */
  get error(): string | undefined {
    // The newer list may revoke a card, so its publisher must learn that it has no effect here.
    const passedOver = this.own && this.#sharedVersion > (this.#versions as Versions).newest;
    return (
      this.#error ?? (passedOver ? "the shared list is newer than this unit's own: publish both" : undefined)
    );
  }

  /** Undefined when the connection ends. */
  use(link: Link | undefined): void {
    this.#link = link;
    this.#awaited?.settle();
    this.#askForHeads();
  }

  take({ topic, payload }: Message): void {
    const link = this.#link;
    if (topic === this.#awaited?.topic) return this.#awaited.settle(payload);
    if (!link) return;
    const { prefix, unit } = link.settings;
    const owner = topic === listTopic(prefix, "head", unit) ? unit : undefined;
    if (topic !== listTopic(prefix, "head", owner)) return;
    if (this.#fetching) return void (this.#missed |= owner ? OWN_HEAD : SHARED_HEAD);
    this.#fetching = true;
    runSlices(this.#dispatcher.controller, this.#consider(link, payload, owner), {
      end: (error) => {
        this.#fetching = false;
        if (error) this.#failed(error);
        this.#askForHeads(this.#missed);
      },
    });
  }

  /** Subscribing again brings the retained message again. The unit's own goes first, as it may rule out the other. */
  #askForHeads(heads = OWN_HEAD | SHARED_HEAD): void {
    const link = this.#link;
    this.#missed = 0;
    try {
      if (heads & OWN_HEAD) link?.subscribe(listTopic(link.settings.prefix, "head", link.settings.unit));
      if (heads & SHARED_HEAD) link?.subscribe(listTopic(link.settings.prefix, "head"));
    } catch (error) {
      this.#failed(error);
    }
  }

  #failed(error: unknown): void {
    this.#error = toApiError(error).message.slice(0, MAX_ERROR);
    if (this.#resting) return;
    this.#resting = true;
    this.#retryTimer.start(this.#retryMs);
    this.#retryMs = Math.min(MAX_RETRY_MS, 2 * this.#retryMs);
  }

  /** `own` is the unit's name, if the head is that of its own list. */
  *#consider(link: Link, payload: Uint8Array, own: string | undefined): Slices {
    const { board, configuration } = this.#unit;
    const shared = new Signer(board.cipher, configuration.keys, "list");
    const signer = own ? new Signer(board.cipher, configuration.keys, "list", own) : shared;
    const head = checkHead(yield* open(signer, payload));
    const { keyId } = shared;
    const known = this.#versions?.keyId === keyId ? this.#versions : undefined;
    if (!own && known?.own === link.settings.unit) return void (this.#sharedVersion = head.version);
    const newest = known?.newest ?? 0;
    // The shared list and a unit's own may have one version.
    const applied = known && known.own === own ? known.applied : 0;
    if (head.version < newest) throw new RangeError("the broker has an older list: publish the list again");
    if (head.version > applied) {
      const isNew = head.version > newest || known?.own !== own;
      if (head.version === this.#tried && this.#resting && !isNew) return;
      if (head.version !== this.#tried) this.#retryMs = FIRST_RETRY_MS;
      this.#tried = head.version;
      this.#resting = false;
      this.#error = undefined;
      if (isNew) yield* this.#remember({ keyId, newest: head.version, applied, own });
      yield* this.#fetch(link, signer, head, own);
      yield* this.#remember({ keyId, newest: head.version, applied: head.version, own });
    }
    this.#error = undefined;
  }

  *#remember(versions: Versions): Slices {
    const { storage } = this.#unit;
    yield* retryWhileBusy(storage, () => storage.state.write(DOCUMENT, versions));
    this.#versions = versions;
  }

  *#fetch(link: Link, signer: Signer, { version, count, parts }: ListHead, own: string | undefined): Slices {
    const { storage, configuration, board } = this.#unit;
    const call = this.#dispatcher.callOf({ by: "mqtt", role: "admin" });
    const since = board.timers.ticks();
    const upload = yield* retryWhileBusy(storage, () => new ListUpload(call, configuration.schedules));
    try {
      for (let index = 0; index < parts; index++) {
        if (elapsedMs(since, board.timers.ticks()) > 4 * PART_WITHIN_MS + index * AVERAGE_PART_MS)
          throw new RangeError("the list comes too slowly");
        const part = yield* open(signer, yield* this.#awaitPart(link, index, own));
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

  *#awaitPart(link: Link, index: number, own: string | undefined): Slices<Uint8Array> {
    const topic = listTopic(link.settings.prefix, index, own);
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
