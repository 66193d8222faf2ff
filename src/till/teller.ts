/** The moves on one card's purse: record the intent, write the card, record what came of it. */

import type { Unit } from "../core/unit.js";
import type { CardKeys } from "../credential/keys.js";
import { openForTap } from "../credential/open.js";
import {
  MAX_MONEY,
  MOVED_ON,
  type Purse,
  type PurseState,
  mendPurse,
  purseBlock,
  writePurse,
} from "../credential/purse.js";
import { extendTrail, isByTill, readTrail, wasWritten, writeTrail } from "../credential/trail.js";
import { lazy } from "../lazy.js";
import type { Found, Order } from "../model/records.js";
import { type Job, attempt } from "../reader/job.js";
import type { CardSession } from "../reader/session.js";
import { type Books, MAX_PENDING } from "./books.js";
import { type Move, deltaOf, foundIn, paymentOf, planMove } from "./move.js";
import { type Pending, isLive } from "./pending.js";

export type Settled = "done" | "not-written" | "undone" | "unknown";

export class Teller {
  readonly #unit: Unit;
  readonly #books: Books;
  readonly #card: CardSession;
  readonly #keys: CardKeys;
  /** The states that this tap has found or written, newest first. */
  readonly #states: PurseState[];
  readonly #linkFaults: number;
  readonly #planned: Move | undefined;

  /** `planned` is used if it is the very move that is asked for. */
  constructor(unit: Unit, books: Books, card: CardSession, keys: CardKeys, purse: Purse, planned?: Move) {
    this.#planned = planned;
    this.#unit = unit;
    this.#books = books;
    this.#card = card;
    this.#keys = keys;
    const { current, previous } = purse;
    this.#states = previous?.counter === current.counter - 1 ? [current, previous] : [current];
    this.#linkFaults = unit.driver.linkFaults;
  }

  get found(): Found {
    return foundIn(this.#states[0]);
  }

  /** Closes the card's pending payment by what the card holds. */
  *settle(pending: Pending): Job<Settled> {
    if (pending.stage !== "owed") {
      const held = pending.stage === "doubtful" ? undefined : yield* this.#holds(pending);
      const { found } = this;
      if (held) this.#books.enter(paymentOf(pending, found));
      else if (held === undefined) this.#books.close(pending, "unknown", found);
      else this.#books.close(pending, "not-written", found, yield* this.#moveCardPast(pending.counter));
      if (held === undefined) return "unknown";
      if (isLive(pending)) return held ? "done" : "not-written";
    }
    const owed = this.#books.pendingFor(pending.uid);
    if (owed) {
      yield* this.#leaveTrailFirst();
      // Money that has been spent meanwhile cannot be taken back.
      const { balance } = this.#states[0];
      yield* this.move(owed.order, Math.max(-balance, Math.min(owed.delta, MAX_MONEY - balance)), true);
    }
    return "undone";
  }

  /** Moves the order's amount the way that its kind says. If this throws, the payment is pending. */
  pay(order: Order): Job {
    return this.move(order, deltaOf(order));
  }

  /** If this throws, the payment is pending. */
  *move(order: Order, delta: number, reversal?: true): Job {
    const books = this.#books;
    const keys = this.#keys;
    const from = this.#states[0];
    const planned = this.#planned;
    if (!reversal && books.pending.length >= MAX_PENDING) books.close(books.pending[0], "unknown");
    const { intent, to, block } =
      !reversal && planned?.order === order && planned.from === from && planned.intent.delta === delta
        ? planned
        : planMove(this.#unit.settings.tillId, keys, from, order, delta, reversal);
    books.enter(intent);
    const payment = lazy(() => paymentOf(books.pendingFor(keys.uid) as Pending, foundIn(from)));
    yield* this.#card.store(purseBlock(keys, to.counter), block, () =>
      this.#unit.recorder.prepare(payment()),
    );
    this.#states.unshift(to);
    books.enter(payment());
  }

  /**
   * Copies other tills' states to the trail, before later writes push them out of the purse. It never fails a
   * tap. Call it after a payment, and before the signal that lets the card go.
   */
  *leaveTrail(): Job {
    const { tillId } = this.#unit.settings;
    const foreign = this.#states.find((state) => state.till !== tillId && isByTill(state));
    if (foreign) yield* attempt(this.#extendTrail(foreign.counter));
  }

  /** Settling takes several writes, and a card that leaves among them would have lost both of its states. */
  *#leaveTrailFirst(): Job {
    yield* this.leaveTrail();
    if (!this.#card.selected) yield* openForTap(this.#unit.driver, this.#card, this.#keys);
  }

  *#extendTrail(counter: number): Job {
    const [card, keys, current] = [this.#card, this.#keys, this.#states[0]];
    const trail = yield* readTrail(card, keys, current.counter);
    // The next till finds the last two states in the purse.
    if (trail && trail.last >= Math.max(counter, current.counter - 2)) return;
    // One flipped bit in its block number sends this Write onto the purse: spare a bad line, and check a good one.
    if (this.#unit.driver.linkFaults !== this.#linkFaults) return;
    yield* writeTrail(card, keys, extendTrail(trail, this.#states));
    yield* mendPurse(card, keys, current);
  }

  /** Whether the card got what the intent meant to write. Undefined if neither the purse nor the trail says. */
  *#holds(pending: Pending): Job<boolean | undefined> {
    const { counter } = this.#states[0];
    if (counter === pending.counter - 1) return false;
    const state = this.#states.find((it) => it.counter === pending.counter);
    if (state) return state.till === pending.till && state.balance === pending.balance;
    // The trail names a state by its till alone, and another till may have taken over an id that this one gave up.
    if (pending.till !== this.#unit.settings.tillId) return undefined;
    const trail = yield* readTrail(this.#card, this.#keys, counter);
    return trail && wasWritten(trail, pending);
  }

  /**
   * This card lacks the state, but a copy taken earlier may be what we are shown, with the card that did get
   * it kept back. So the card is moved past that counter, with its balance as it is. Gives its new counter.
   */
  *#moveCardPast(counter: number): Job<number> {
    if (this.#states[0].counter <= counter) yield* this.#leaveTrailFirst();
    while (this.#states[0].counter <= counter) {
      const current = this.#states[0];
      const state = { balance: current.balance, counter: current.counter + 1, till: MOVED_ON };
      yield* writePurse(this.#card, this.#keys, state);
      this.#states.unshift(state);
    }
    return this.#states[0].counter;
  }
}
