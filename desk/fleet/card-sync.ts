/**
 * Brings a unit's card list to what is wanted. At version `#version` the unit's list differs from the wanted one
 * only in the UIDs of the four sets, and in what a comparison under way has yet to reach.
 */

import {
  type ChangedCards,
  type Fingerprints,
  type ListStep,
  MAX_CHANGES,
} from "../../src/net/mqtt/hub-operations.js";
import { Backoff, type Schedule } from "./backoff.js";
import { type Message, RequestError, firstThatFit, garbled } from "./channel.js";
import { fitsBatch, followsOn } from "./list-replies.js";
import { type Difference, type WantedList, sameCard } from "./wanted-list.js";
import { wholeListRequests } from "./whole-list.js";

/** More revocations at once than this are ordinary changes, so that a single one never queues behind thousands. */
const MAX_URGENT_AT_ONCE = 64;
/** Beyond this many changes, and this share of the list, a whole list is quicker and wears the flash less. */
const WHOLE_LIST = { changes: 100, share: 1 / 8 };
const LINK_FAULTS = ["offline", "no-reply"];
/** Two lists of the largest board, which holds 51,738 cards, differ in fewer. */
const MAX_DIFFERENCES = 110_000;
/** A list that is not in step after so many comparisons gets only the hub's own changes, until it is tried again. */
const MAX_COMPARISONS = 8;

export interface CardsStatus {
  inStep: boolean;
  /** Whether `waiting` holds every difference that is known. */
  isCompared: boolean;
  /** The UIDs whose change the unit has yet to confirm. */
  waiting: ReadonlySet<string>;
  /** Revoked at the unit itself. */
  barred: readonly string[];
  error?: string;
  checkpoint?: string;
}

interface Load {
  list: WantedList;
  requests: Generator<Message["request"], void>;
  request: Message["request"];
}

export class CardSync {
  error: string | undefined;
  /** The unit's list may be newer than the wanted one. It is compared, and gets new revocations, but nothing else. */
  isHeld = false;
  readonly #wake: () => void;
  readonly #checkpoint: string | undefined;
  readonly #pause: Backoff;
  readonly #retry: Backoff;
  readonly #revoked = new Set<string>();
  readonly #changed = new Set<string>();
  /** By the comparison. They wait for its end, which shows whether a whole list is better. */
  readonly #found = new Set<string>();
  readonly #refused = new Set<string>();
  #wanted: WantedList | undefined;
  #version: string | undefined;
  /** The last state showed this version, and the unit has not been asked since. */
  #announced: string | undefined;
  #comparison: { after?: string; again?: boolean; urgentLeft: number } | undefined;
  #comparisons = 0;
  #load: Load | undefined;
  #loadFailed = false;
  #unreadable = false;
  #compacting = false;
  /** The unit has had no memory for a long request, so revocations go one by one. */
  #crowded = false;

  constructor(schedule: Schedule, wake: () => void, checkpoint?: string) {
    this.#wake = wake;
    this.#checkpoint = checkpoint;
    this.#pause = new Backoff(schedule, 500, 30_000);
    this.#retry = new Backoff(schedule, 60_000, 3_600_000);
  }

  get inStep(): boolean {
    const isSettled =
      !this.#comparison && !this.#load && !this.#unreadable && this.#announced === this.#version;
    return this.#version !== undefined && isSettled && this.#sets.every(({ size }) => size === 0);
  }

  get waiting(): Set<string> {
    return new Set(this.#sets.flatMap((set) => [...set]));
  }

  get checkpoint(): string | undefined {
    return this.inStep ? `${this.#version} ${this.#wanted?.digest}` : undefined;
  }

  get isCompared(): boolean {
    return this.#wanted !== undefined && !this.#comparison;
  }

  get urgent(): boolean {
    return this.#revoked.size > 0;
  }

  want(list: WantedList, first: readonly string[]): void {
    const earlier = this.#wanted;
    this.#wanted = list;
    const [version, digest] = this.#checkpoint?.split(" ") ?? [];
    if (earlier) this.#note(list.changesSince(earlier));
    else if (digest && digest === list.digest && !this.isHeld) this.#version = version;
    else this.#compareAnew();
    const named = first.map((uid) => ({ uid, revokes: !list.find(uid)?.enabled }));
    this.#note(named.filter(({ revokes }) => revokes || !this.isHeld));
    this.#pause.reset();
  }

  /** The unit's state has given this version. */
  hear(version: string): void {
    this.#announced = version;
  }

  /** Tries again what the unit has refused, as after it has been given a schedule. */
  retry(): void {
    for (const uid of this.#refused) this.#changed.add(uid);
    this.#refused.clear();
    this.#loadFailed = this.#unreadable = false;
    this.#comparisons = 0;
    this.#wake();
  }

  close(): void {
    this.#pause.reset();
    this.#retry.reset();
  }

  /** Call only when the message can be sent at once. */
  next(): Message | undefined {
    const wanted = this.#wanted;
    if (!wanted || this.#pause.running) return undefined;
    // The unit cannot change a list that it is replacing, so a revocation ends that, and it begins again.
    if (this.urgent && !this.#unreadable)
      return this.#change(wanted, [...this.#revoked].slice(this.#crowded ? -1 : -MAX_CHANGES).reverse());
    this.#crowded = false;
    if (this.#comparisons > MAX_COMPARISONS)
      return this.#changed.size > 0 && !this.isHeld ? this.#change(wanted, this.#changed) : undefined;
    if (this.isHeld) return this.#comparison && !this.#unreadable ? this.#compareMore() : undefined;
    const count = this.#changed.size + this.#found.size;
    const isMany = count > Math.max(WHOLE_LIST.changes, wanted.cards.length * WHOLE_LIST.share);
    if (this.#load || ((isMany || this.#unreadable) && !this.#loadFailed)) return this.#loadMore(wanted);
    if (this.#unreadable) return undefined;
    const due = this.#changed.size > 0 || this.#comparison ? this.#changed : this.#found;
    if (due.size > 0) return this.#change(wanted, this.#compacting && count > MAX_CHANGES ? [] : due);
    if (this.#comparison) return this.#compareMore();
    // A state and a reply may overtake each other, so only a reply counts.
    return this.#announced === this.#version ? undefined : this.#change(wanted, []);
  }

  get #sets(): Set<string>[] {
    return [this.#revoked, this.#changed, this.#found, this.#refused];
  }

  #note(changes: Difference[]): void {
    const isUrgent = changes.filter(({ revokes }) => revokes).length <= MAX_URGENT_AT_ONCE;
    for (const { uid, revokes } of changes) (revokes && isUrgent ? this.#revoked : this.#changed).add(uid);
  }

  /** The unit has these as they are in `list`, which may have been replaced meanwhile. */
  #settle(list: WantedList, uids: Iterable<string>): void {
    for (const uid of uids) {
      if (sameCard(list.find(uid), this.#wanted?.find(uid))) for (const set of this.#sets) set.delete(uid);
      // It was changed back while this was on its way.
      else this.#changed.add(uid);
    }
  }

  #compareAnew(): void {
    if (this.#comparison?.after) return void (this.#comparison.again = true);
    if (!this.#comparison && ++this.#comparisons > MAX_COMPARISONS) this.#refuse("its list keeps changing");
    this.#comparison = { urgentLeft: MAX_URGENT_AT_ONCE };
  }

  #follow({ from, to }: ListStep): void {
    if (from !== this.#version) this.#compareAnew();
    this.#version = this.#announced = to;
  }

  #change(list: WantedList, due: Iterable<string>): Message {
    const items = [];
    for (const uid of due) if (items.push(list.find(uid) ?? uid) === MAX_CHANGES) break;
    const batch = firstThatFit(items);
    const put = batch.filter((it) => typeof it !== "string");
    const remove = batch.filter((it) => typeof it === "string");
    if (batch.length > 0) this.#load = undefined;
    const uids = [...remove, ...put.map(({ uid }) => uid)];
    const isSound = (result: ChangedCards): boolean => fitsBatch(result, uids);
    return this.#message({ operation: "changeCards", args: { put, remove } }, isSound, (result) => {
      this.#follow(result);
      this.#settle(list, uids.slice(0, result.count));
      for (const uid of result.refused) this.#refused.add(uid);
      if (result.error) this.#refuse(`${result.refused.at(-1)} is kept out: ${result.error}`);
      this.#compacting = result.compacting;
      if (result.compacting && batch.length === 0 && !this.urgent) this.#pause.start(this.#wake);
    });
  }

  #compareMore(): Message {
    const after = this.#comparison?.after;
    const isSound = (page: Fingerprints): boolean => followsOn(page, after);
    return this.#message({ operation: "readFingerprints", args: { after } }, isSound, (page) => {
      this.#follow(page);
      const { again, urgentLeft = 0 } = this.#comparison ?? {};
      if (this.#found.size > MAX_DIFFERENCES) {
        this.#found.clear();
        this.#comparison = undefined;
        this.#comparisons = MAX_COMPARISONS;
        return this.#compareAnew();
      }
      const { found, last } = (this.#wanted as WantedList).compare(page.cards, after, page.more);
      const urgent = found.filter(({ revokes }) => revokes && !this.isHeld).slice(0, urgentLeft);
      for (const { uid } of found) this.#found.add(uid);
      for (const { uid } of urgent) this.#revoked.add(uid);
      this.#comparison = undefined;
      if (last)
        this.#comparison = {
          after: last,
          again: again || !page.from,
          urgentLeft: urgentLeft - urgent.length,
        };
      else if (again || !page.from) this.#compareAnew();
    });
  }

  #loadMore(wanted: WantedList): Message {
    if (!this.#load) {
      const requests = wholeListRequests(wanted);
      this.#load = { list: wanted, requests, request: requests.next().value as Message["request"] };
    }
    const load = this.#load;
    const isLast = load.request.operation === "commitList";
    const end = (): void => {
      this.#load = this.#comparison = undefined;
      this.#found.clear();
      // Reading the list back also gives its version.
      this.#compareAnew();
    };
    const succeed = (): void => {
      if (!isLast) return void (load.request = load.requests.next().value as Message["request"]);
      this.#settle(load.list, this.waiting);
      this.#unreadable = false;
      end();
    };
    const fail = ({ code, message }: RequestError): void => {
      if (code === "busy") return;
      // A part may be sent twice, but `beginList` and `commitList` may not.
      if (LINK_FAULTS.includes(code) && load.request.operation === "addToList") return;
      end();
      if (!["invalid", "full", "damaged"].includes(code)) return;
      // One bad card spoils a whole list. Changes get all the others through.
      this.#loadFailed = true;
      this.#refuse(message);
    };
    return this.#message(load.request, () => true, succeed, fail);
  }

  #refuse(error: string): void {
    this.error = error;
    this.#retry.start(() => this.retry());
  }

  #message<T>(
    request: Message["request"],
    isSound: (result: T) => boolean,
    succeed: (result: T) => void,
    fail?: (error: RequestError) => void,
  ): Message {
    const done: Message["done"] = (outcome) => {
      if (outcome instanceof RequestError) {
        this.#crowded = outcome.code === "busy";
        if (!LINK_FAULTS.includes(outcome.code) && !this.#crowded) this.error = outcome.message;
        if (fail) fail(outcome);
        else if (outcome.code === "damaged") this.#unreadable = true;
        if (!LINK_FAULTS.includes(outcome.code)) this.#pause.start(this.#wake);
        return;
      }
      if (!isSound(outcome.result as T)) return done(garbled());
      this.#pause.reset();
      succeed(outcome.result as T);
      if (!this.inStep) return;
      this.#comparisons = 0;
      this.error = undefined;
      this.#loadFailed = false;
      this.#retry.reset();
    };
    return { request, done, canWait: !this.urgent };
  }
}
