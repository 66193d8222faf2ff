/** The operation that a caller has opened, from its opening until a card, a cancel or the clock ends it. */

import { Refusal } from "../core/application.js";
import { recordAt } from "../core/events.js";
import { MONEY_RESERVE_BYTES } from "../core/recorder.js";
import type { Unit } from "../core/unit.js";
import { PAYMENTS, refundKindOf } from "../model/payments.js";
import type { Found, Order, Outcome, PaymentRecord, Reason } from "../model/records.js";
import { elapsedMs } from "../ticks.js";
import type { Books } from "./books.js";
import { namesOf } from "./memory.js";
import { isLive } from "./pending.js";

export const WAIT_MS = 30_000;
/** Room for the refusals and alarms that tell why a till has stopped, above the reserve. */
const SELLING_MARGIN_BYTES = 2048;

const MAX_ENDED = 16;

export interface OpenOrder {
  order: Order;
  /** The one card that it is for: a refund's, or that of a payment already begun. */
  uid?: number;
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

export class Orders {
  readonly #unit: Unit;
  readonly #books: Books;
  #open: OpenOrder | undefined;
  /** Those with an id that moved no money. A late repeat must not open one again for the next customer. */
  readonly #ended: PaymentStatus[] = [];
  /** Ids that were cancelled before their order came, as happens on a bad network. */
  readonly #forestalled: string[] = [];

  constructor(unit: Unit, books: Books) {
    this.#unit = unit;
    this.#books = books;
    const { awaited } = books;
    if (awaited) this.#open = { order: awaited.order, uid: awaited.uid, since: unit.board.timers.ticks() };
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

  /** An id that is known gives that payment's status, and opens nothing. */
  open(order: Order, uid?: number): PaymentStatus {
    const known = order.id === undefined ? undefined : this.statusOf(order.id);
    if (known) {
      if (known.kind === order.kind && known.amount === order.amount && known.refundOf === order.refundOf)
        return known;
      throw new Refusal(`the id "${order.id}" belongs to a ${known.kind} of ${known.amount}: use a new id`);
    }
    if (order.id !== undefined && this.#forestalled.includes(order.id))
      throw new Refusal(`the id "${order.id}" has been cancelled: use a new id`);
    this.cancel("replaced");
    const tooDear = PAYMENTS[order.kind].limit === "maxSale" && order.amount > this.#unit.settings.maxSale;
    const reason = this.obstacle ?? (tooDear ? "sale-limit" : undefined);
    if (reason) return this.end(order, "declined", reason);
    this.#open = { order, uid, since: this.#unit.board.timers.ticks() };
    return { ...order, outcome: "waiting" };
  }

  /** `sale` is a done sale's id, or the number of its record. */
  refund(sale: string | number, id: string | undefined): PaymentStatus {
    const books = this.#books;
    const record = typeof sale === "string" ? books.closing(sale) : recordAt(this.#unit.storage.ledger, sale);
    const kind = record?.type === "payment" && record.outcome === "done" && refundKindOf(record.kind);
    if (!kind) throw new Refusal(`this till has no finished sale ${JSON.stringify(sale)}`);
    // Further back, an earlier refund of it would have been forgotten.
    if (record.seq < books.memory.horizon) throw new Refusal("that sale is too old to refund: use a top-up");
    const order: Order = { kind, amount: record.amount, id, refundOf: record.seq };
    const earlier = this.#status(namesOf(order).pop() as string);
    if (earlier && (!id || earlier.id !== id)) {
      throw new Refusal(`that sale has a refund already, which is ${earlier.outcome}`);
    }
    return this.open(order, record.uid);
  }

  statusOf(id: string): PaymentStatus | undefined {
    return this.#status(id) ?? this.#ended.find((status) => status.id === id);
  }

  /** Ends only the payment with this id, so a cancel that is late or sent twice leaves the next one alone. */
  cancelId(id: string): PaymentStatus | undefined {
    if (this.#open?.order.id === id) return this.cancel("by-request");
    const status = this.statusOf(id);
    if (!status && this.#forestalled.push(id) > MAX_ENDED) this.#forestalled.shift();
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
    if (this.#open) this.#open = { order: this.#open.order, uid, since: this.#unit.board.timers.ticks() };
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

  #status(name: string): PaymentStatus | undefined {
    const pending = this.#books.pending.find(({ order }) => namesOf(order).includes(name));
    if (pending)
      return { ...pending.order, outcome: isLive(pending) ? "unconfirmed" : "cancelled", uid: pending.uid };
    if (this.#open && namesOf(this.#open.order).includes(name))
      return { ...this.#open.order, outcome: "waiting" };
    const record = this.#books.closing(name);
    if (!record) return undefined;
    const { kind, amount, id, refundOf, seq } = record;
    if (record.type === "settlement") {
      const outcome = record.abandoned ? "cancelled" : "unconfirmed";
      return { kind, amount, id, refundOf, outcome, reason: "cannot-tell", uid: record.uid, seq };
    }
    const { outcome, reason, uid, balance } = record as PaymentRecord;
    return { kind, amount, id, refundOf, outcome, reason, uid, balance, seq };
  }
}
