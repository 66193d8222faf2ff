/** The order that a caller has opened, from its opening until a card, a cancel or the clock ends it. */

import { Refusal } from "../core/application.js";
import { MONEY_RESERVE_BYTES } from "../core/recorder.js";
import type { Unit } from "../core/unit.js";
import { PAYMENTS } from "../model/payments.js";
import type { Found, Order, Outcome, PaymentRecord, Reason } from "../model/records.js";
import { elapsedMs } from "../ticks.js";
import type { Books } from "./books.js";
import { namesOf } from "./memory.js";
import { isLive, orderOf } from "./pending.js";

export const WAIT_MS = 30_000;
/** Room for the refusals and alarms that tell why a till has stopped, above the reserve. */
const SELLING_MARGIN_BYTES = 2048;

const MAX_ENDED = 16;

export interface OpenOrder {
  order: Order;
  /** The one card that it is for: a refund's, or that of a payment already begun. */
  uid?: number;
  /** Only this caller's next order replaces it. */
  caller: string | undefined;
  since: number;
}

/** How a payment stands. `seq` is its record, once it has ended with one. */
export interface PaymentStatus extends Order {
  outcome: Outcome | "waiting";
  reason?: Reason;
  uid?: number;
  balance?: number;
  seq?: number;
}

/** The next card would pay an order that its holder knows nothing of, so another caller has to wait. */
export class TillBusy extends Refusal {
  constructor({ kind, amount, by }: Order) {
    super(
      `the till is busy with a ${PAYMENTS[kind].noun} of ${amount} for ${by ?? "another caller"}: wait until it has ended`,
    );
  }
}

export class Orders {
  readonly #unit: Unit;
  readonly #books: Books;
  #open: OpenOrder | undefined;
  /** Those with an id that moved no money. A late repeat must not open one again for the next customer. */
  readonly #ended: PaymentStatus[] = [];
  /** Ids that were cancelled before their order came, as happens on a bad network. */
  readonly #cancelledEarly: string[] = [];

  constructor(unit: Unit, books: Books) {
    this.#unit = unit;
    this.#books = books;
    const { awaited } = books;
    if (!awaited) return;
    const { order, uid } = awaited;
    // No session outlasts a restart, so only a caller that is known by its name alone is still the same.
    this.#open = { order, uid, caller: order.by, since: unit.board.timers.ticks() };
  }

  get current(): OpenOrder | undefined {
    return this.#open;
  }

  /** Why this till can take no payment now, if so. */
  get obstacle(): Reason | undefined {
    const { settings, storage } = this.#unit;
    if (settings.tillId === 0 || !this.#unit.keysFor("purse")) return "not-set-up";
    const { moneyUsage, roomBytes } = storage.ledger;
    if (moneyUsage > 0 && roomBytes < MONEY_RESERVE_BYTES + SELLING_MARGIN_BYTES) return "ledger-full";
    return this.#books.overdue ? "storage" : undefined;
  }

  /** An id that is known gives that payment's status, and opens nothing. `uid` is the only card that may pay. */
  open(order: Order, caller: string, uid?: number): PaymentStatus {
    const known = order.id === undefined ? undefined : this.statusOf(order.id);
    if (known) {
      if (isSameOrder(known, order)) return known;
      throw new Refusal(`the id "${order.id}" belongs to a ${known.kind} of ${known.amount}: use a new id`);
    }
    if (order.id !== undefined && this.#cancelledEarly.includes(order.id))
      throw new Refusal(`the id "${order.id}" has been cancelled: use a new id`);
    if (this.#open && this.#open.caller !== caller) throw new TillBusy(this.#open.order);
    this.cancel("replaced");
    const tooLarge = PAYMENTS[order.kind].limit === "maxSale" && order.amount > this.#unit.settings.maxSale;
    const reason = this.obstacle ?? (tooLarge ? "sale-limit" : undefined);
    if (reason) return this.end(order, "declined", reason);
    this.#open = { order, uid, caller, since: this.#unit.board.timers.ticks() };
    return { ...order, outcome: "waiting" };
  }

  /** The payment of this name, if it is open or has been begun on a card and not yet settled. */
  underWay(name: string): PaymentStatus | undefined {
    const pending = this.#books.pending.find(({ order }) => namesOf(order).includes(name));
    if (pending)
      return { ...pending.order, outcome: isLive(pending) ? "unconfirmed" : "cancelled", uid: pending.uid };
    const order = this.#open?.order;
    return order && namesOf(order).includes(name) ? { ...order, outcome: "waiting" } : undefined;
  }

  statusOf(id: string): PaymentStatus | undefined {
    return this.underWay(id) ?? this.#closed(id) ?? this.#ended.find((status) => status.id === id);
  }

  /** Ends only the payment with this id, so a cancel that is late or sent twice leaves the next one alone. */
  cancelId(id: string): PaymentStatus | undefined {
    if (this.#open?.order.id === id) return this.cancel("by-request");
    const status = this.statusOf(id);
    if (!status && this.#cancelledEarly.push(id) > MAX_ENDED) this.#cancelledEarly.shift();
    return status;
  }

  /** Gives undefined if nothing was open. */
  cancel(reason: Reason): PaymentStatus | undefined {
    const { awaited } = this.#books;
    const order = this.#open?.order;
    if (!awaited) return order && this.end(order, "cancelled", reason);
    const { uid, intent, till } = awaited;
    this.#books.enter({ type: "payment", till, uid, ...awaited.order, outcome: "cancelled", reason, intent });
    return this.#remember({ ...awaited.order, outcome: "cancelled", reason, uid });
  }

  /** Ends an order that has touched no card. */
  end(order: Order, outcome: Outcome, reason: Reason, uid?: number, found?: Found): PaymentStatus {
    const status = this.#remember({ ...order, outcome, reason, uid, balance: found?.foundBalance });
    this.#books.note({ type: "payment", till: this.#unit.settings.tillId, ...status, ...found });
    return status;
  }

  /** The order has begun on this card, which has the whole wait anew to come back. */
  bind(uid: number): void {
    if (this.#open) this.#open = { ...this.#open, uid, since: this.#unit.board.timers.ticks() };
  }

  finished(): void {
    this.#open = undefined;
  }

  /** Gives whether it has just run out. */
  expire(): boolean {
    if (!this.#open || elapsedMs(this.#open.since, this.#unit.board.timers.ticks()) < WAIT_MS) return false;
    this.cancel("timeout");
    return true;
  }

  #remember<T extends PaymentStatus>(status: T): T {
    this.#open = undefined;
    if (status.id !== undefined && this.#ended.push(status) > MAX_ENDED) this.#ended.shift();
    return status;
  }

  #closed(id: string): PaymentStatus | undefined {
    const record = this.#books.closing(id);
    if (!record) return undefined;
    const { seq } = record;
    const order = orderOf(record);
    if (record.type === "settlement") {
      const outcome = record.abandoned ? "cancelled" : "unconfirmed";
      return { ...order, outcome, reason: "cannot-tell", uid: record.uid, seq };
    }
    const { outcome, reason, uid, balance } = record as PaymentRecord;
    return { ...order, outcome, reason, uid, balance, seq };
  }
}

function isSameOrder(a: Order, b: Order): boolean {
  const sameAmount = a.all || b.all ? a.all === b.all : a.amount === b.amount;
  return a.kind === b.kind && sameAmount && a.refundOf === b.refundOf && a.lostUid === b.lostUid;
}
