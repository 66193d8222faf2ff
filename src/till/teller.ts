/** The moves on one card's purse: record the intent, write the card, record what came of it. */

import type { Unit } from "../core/unit.js";
import type { CardKeys } from "../credential/keys.js";
import { MAX_MONEY, MOVED_ON, type Purse, type PurseState, writePurse } from "../credential/purse.js";
import { PAYMENTS } from "../model/payments.js";
import type { Found, Order } from "../model/records.js";
import type { Job } from "../reader/job.js";
import type { CardSession } from "../reader/session.js";
import { type Books, MAX_PENDING } from "./books.js";
import { type Pending, isLive } from "./pending.js";

export type Settled = "done" | "not-written" | "undone" | "unknown";

/** Whether the card holds what the intent meant to write. It keeps two states, so after two more nobody can say. */
export function holds({ current, previous }: Purse, pending: Pending): boolean | undefined {
  if (current.counter === pending.counter - 1) return false;
  const state = [current, previous].find((it) => it?.counter === pending.counter);
  return state && state.till === pending.till && state.balance === pending.balance;
}

export class Teller {
  readonly #unit: Unit;
  readonly #books: Books;
  readonly #card: CardSession;
  readonly #keys: CardKeys;
  #purse: Purse;

  constructor(unit: Unit, books: Books, card: CardSession, keys: CardKeys, purse: Purse) {
    this.#unit = unit;
    this.#books = books;
    this.#card = card;
    this.#keys = keys;
    this.#purse = purse;
  }

  get found(): Found {
    const { balance, counter, till } = this.#purse.current;
    return { foundBalance: balance, foundCounter: counter, foundTill: till };
  }

  /** Closes the card's pending payment by what the card holds. */
  *settle(pending: Pending): Job<Settled> {
    if (pending.stage !== "owed") {
      const held = pending.stage === "doubtful" ? undefined : holds(this.#purse, pending);
      const { found } = this;
      if (held) this.#confirm(pending);
      else if (held === undefined) this.#books.close(pending, "unknown", found);
      else this.#books.close(pending, "not-written", found, yield* this.#moveCardPast(pending.counter));
      if (held === undefined) return "unknown";
      if (isLive(pending)) return held ? "done" : "not-written";
    }
    const owed = this.#books.pendingFor(pending.uid);
    if (owed) {
      // Money that has been spent meanwhile cannot be taken back.
      const { balance } = this.#purse.current;
      yield* this.move(owed.order, Math.max(-balance, Math.min(owed.delta, MAX_MONEY - balance)), true);
    }
    return "undone";
  }

  /** Moves the order's amount the way that its kind says. If this throws, the payment is pending. */
  pay(order: Order): Job {
    return this.move(order, PAYMENTS[order.kind].sign * order.amount);
  }

  /** If this throws, the payment is pending. */
  *move(order: Order, delta: number, reversal?: true): Job {
    const books = this.#books;
    const { uid } = this.#card;
    const till = this.#unit.settings.tillId;
    if (!reversal && books.pending.length >= MAX_PENDING) books.close(books.pending[0], "unknown");
    books.enter({ type: "intent", till, uid, ...order, delta, reversal, ...this.found });
    const pending = books.pendingFor(uid) as Pending;
    const { found } = this;
    yield* this.#write({ balance: pending.balance, counter: pending.counter, till });
    this.#confirm(pending, found);
  }

  /**
   * This card lacks the state, but a copy taken earlier may be what we are shown, with the card that did get
   * it kept back. So the card is moved past that counter, with its balance as it is. Gives its new counter.
   */
  *#moveCardPast(counter: number): Job<number> {
    while (this.#purse.current.counter <= counter) {
      const { current } = this.#purse;
      yield* this.#write({ balance: current.balance, counter: current.counter + 1, till: MOVED_ON });
    }
    return this.#purse.current.counter;
  }

  *#write(state: PurseState): Job {
    yield* writePurse(this.#card, this.#keys, state, this.#unit.driver.noisy);
    this.#purse = { current: state, previous: this.#purse.current };
  }

  #confirm(pending: Pending, found = this.found): void {
    const { uid, order, intent, delta, balance, counter, till, stage } = pending;
    const undoing = Math.abs(delta) === order.amount ? "returned" : "partly-returned";
    this.#books.enter({
      type: "payment",
      till,
      uid,
      ...order,
      outcome: isLive(pending) ? "done" : "cancelled",
      reason: isLive(pending) ? undefined : stage === "abandoned" ? "had-paid" : undoing,
      change: delta,
      balance,
      counter,
      intent,
      ...found,
      pulseOwed: (order.fixed && isLive(pending)) || undefined,
    });
  }
}
