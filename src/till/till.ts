import type { Application } from "../core/application.js";
import { RecentCards } from "../core/recent-cards.js";
import { judgeCard } from "../core/rules.js";
import { patternFor } from "../core/signals.js";
import { orElse } from "../core/storage.js";
import type { Unit } from "../core/unit.js";
import { LAST_COUNTER } from "../credential/counter.js";
import type { CardKeys } from "../credential/keys.js";
import { openForTap } from "../credential/open.js";
import { MAX_MONEY, type PurseState, readPurse } from "../credential/purse.js";
import { lazy } from "../lazy.js";
import { whyUnsupported } from "../mifare/uid.js";
import type { Card } from "../model/cards.js";
import { PAYMENTS } from "../model/payments.js";
import type { Found, Order, Reason } from "../model/records.js";
import { ReaderError } from "../reader/errors.js";
import { type Job, attempt } from "../reader/job.js";
import type { CardSession } from "../reader/session.js";
import type { Books } from "./books.js";
import { DatedCards } from "./dated-cards.js";
import { type Move, deltaOf, planMove } from "./move.js";
import { Orders, type PaymentStatus } from "./orders.js";
import { isLive } from "./pending.js";
import { Pulses } from "./pulses.js";
import { Teller } from "./teller.js";

const WARN_AT_USAGE = 0.8;
/** A share of the books' lag that a till reaches only while a store takes no changes. */
const FALLING_BEHIND = 0.25;
/** Kept back for settling and undoing a card's last payment. */
const SPARE_STATES = 1000;
/** More cards than can pay within the usual `repeatMs`. */
const MAX_REPEATS = 4;

export class Till implements Application {
  readonly books: Books;
  readonly orders: Orders;
  readonly datedCards: DatedCards;
  readonly #unit: Unit;
  /** The cards that have just paid at a fixed price. One that comes back too soon has only wobbled. */
  readonly #repeats: RecentCards;
  readonly #pulses: Pulses;
  /** The card on the reader has had its turn: the next order must not fall on it as it lies. */
  #restingCardUsed = true;
  /** A card that lay on the reader as an order was opened, and is offered again for that order alone. */
  #offeredUid: number | undefined;

  constructor(unit: Unit, books: Books) {
    this.#unit = unit;
    this.books = books;
    this.orders = new Orders(unit, this.books);
    this.datedCards = new DatedCards(unit);
    this.#repeats = new RecentCards(unit.board.timers, MAX_REPEATS);
    // At once, even in the middle of a tap: until a pulse is recorded, a power cut would have it given again.
    this.#pulses = new Pulses(unit, () => orElse(() => this.#recordPulse(), undefined));
    // A card left lying through a power cut must not pay again.
    const { lastUid } = this.books;
    if (lastUid !== undefined && !this.books.pendingFor(lastUid)) unit.field.assumeLying(lastUid);
  }

  /** Never at the fixed price, where a card that flickers would pay twice. */
  get eager(): boolean {
    return this.orders.current !== undefined;
  }

  get busy(): boolean {
    return this.orders.current !== undefined || this.#pulses.running;
  }

  get fallingBehind(): boolean {
    return this.books.lag >= FALLING_BEHIND;
  }

  /** Call with what `orders` gave for a new order. */
  opened(status: PaymentStatus): PaymentStatus {
    const { field } = this.#unit;
    if (status.outcome !== "waiting" || this.#restingCardUsed) return status;
    this.#offeredUid ??= field.presentUid;
    field.forget();
    return status;
  }

  /** With an order open, this card is sure to be selected next. */
  glimpsed(uid: number): void {
    if (this.orders.current && !whyUnsupported(uid) && this.#unit.keysFor("purse"))
      this.#unit.driver.anotherFollows = true;
  }

  *serve(card: CardSession): Job {
    if (this.#isNoTap(card.uid)) return;
    let error = yield* attempt(this.#deal(card));
    // A card that is still there settles a lost reply by itself, and nobody need be asked to tap again.
    if (error && this.books.pendingFor(card.uid)) error = yield* attempt(this.#deal(card));
    if (!(error instanceof ReaderError)) return;
    this.#askAgain(card.uid, "card-left");
    throw error;
  }

  refuse(reason: Reason, uid?: number, found?: Found): void {
    const { signals, alarms, settings } = this.#unit;
    const open = this.orders.current;
    const order = open?.order ?? this.#fixedSale();
    // An order that is for another card, or already begun, goes on waiting.
    const begun = this.books.awaited ?? (uid === undefined ? undefined : this.books.pendingFor(uid));
    if (order && !begun && (open?.uid ?? uid) === uid) this.orders.end(order, "declined", reason, uid, found);
    else this.books.note({ type: "check", till: settings.tillId, uid, reason, ...found });
    if (reason === "clone") alarms.sawClone();
    if (reason === "no-clock") this.datedCards.sawRefusal();
    signals.play(patternFor(reason));
  }

  housekeeping(): void {
    const { storage, alarms, signals, field, settings } = this.#unit;
    if (settings.price > 0) this.#watchPayer();
    if (this.#offeredUid !== undefined && field.empty) this.#offeredUid = undefined;
    this.#recordPulse();
    const { pending } = this.books;
    // An iterator would be garbage at every poll.
    for (let i = 0; i < pending.length; i++) {
      const { uid, stage } = pending[i];
      if (stage === "doubtful") return this.books.close(pending[i], "unknown");
      // Only a restart or a failing ledger leaves a payment at this stage.
      if (stage === "written") return this.#askAgain(uid, "power-cut");
    }
    if (this.orders.expire()) signals.play("timed-out");
    alarms.set("ledger-filling", storage.ledger.moneyUsage >= WARN_AT_USAGE);
    this.datedCards.housekeeping();
    this.books.housekeeping();
  }

  review(): void {
    // A till reads its settings afresh at each tap.
  }

  readerIsBack(): void {
    // The card that has just paid may be lying there still, and must not count again.
  }

  close(): void {
    this.#pulses.close();
    orElse(() => this.#recordPulse(), undefined);
  }

  #watchPayer(): void {
    const { field, settings } = this.#unit;
    const uid = this.#restingCardUsed ? field.presentUid : undefined;
    if (uid !== undefined) this.#repeats.saw(uid);
    this.#repeats.forgetAfter(settings.repeatMs);
  }

  #recordPulse(): void {
    const uid = this.#pulses.endedFor;
    if (uid === undefined) return;
    this.books.recordPulse(uid);
    this.#pulses.recorded();
  }

  /** The card has only wobbled, or was offered again for an order that has ended meanwhile. */
  #isNoTap(uid: number): boolean {
    const offered = uid === this.#offeredUid;
    this.#offeredUid = undefined;
    if (this.orders.current || this.#unit.settings.price === 0 || this.#isOwed(uid)) return false;
    if (!this.#repeats.holds(uid)) return offered;
    return (this.#restingCardUsed = true);
  }

  /** The card has a payment to be settled, or a pulse that a power cut took. */
  #isOwed(uid: number): boolean {
    return this.books.pendingFor(uid) !== undefined || this.#lostPulse(uid);
  }

  #lostPulse(uid: number): boolean {
    const owed = this.books.pulsesOwedTo(uid);
    return owed > 0 && owed > this.#pulses.countFor(uid);
  }

  *#deal(card: CardSession): Job {
    const { uid } = card;
    this.#restingCardUsed = false;
    // The old business may take more than one tap, and the order must not pass to the next person meanwhile.
    if (this.orders.current?.uid === undefined && this.#isOwed(uid)) this.orders.bind(uid);
    const keys = this.#unit.keysFor("purse")?.forCard(uid);
    if (!keys) return this.refuse("not-set-up", uid);
    // No task runs during a tap, so these stay true. A store that fails early fails again where it is needed.
    const remembered = lazy(() => this.books.memory.counterOf(uid));
    const listed = lazy(() => this.#unit.storage.cards.find(uid));
    let planned: Move | undefined;
    const fixedSale = this.#fixedSale();
    const purse =
      (yield* openForTap(this.#unit.driver, card, keys, remembered)) &&
      (yield* readPurse(card, keys, {
        counter: remembered(),
        duringFirst: () => [keys.mac(), orElse(listed, undefined)],
        duringSecond: (state) => (planned = this.#plan(keys, state, this.orders.current?.order ?? fixedSale)),
      }));
    if (!purse) return this.refuse("not-genuine", uid);
    const teller = new Teller(this.#unit, this.books, card, keys, purse, planned);
    if (purse.current.counter < remembered()) return this.refuse("clone", uid, teller.found);
    if (this.#isOwed(uid) && (yield* this.#settle(teller, uid))) return;

    const open = this.orders.current;
    const { found } = teller;
    const asked = open?.order ?? fixedSale;
    const order = asked?.all ? { ...asked, amount: found.foundBalance } : asked;
    if (open?.uid !== undefined && open.uid !== uid) return this.refuse("wrong-card", uid, found);
    const reason = this.#standing(listed(), order) ?? (order && this.#objection(order, found));
    if (reason) return this.refuse(reason, uid, found);
    if (!order) return this.#tellBalance(uid, found);
    yield* teller.pay(order);
    this.#deliver(order, uid);
    yield* teller.leaveTrail();
    this.#unit.signals.play("granted");
  }

  /** Prepares the payment that follows if `state` proves to be the purse's, and nothing speaks against it. */
  #plan(keys: CardKeys, state: PurseState, order: Order | undefined): Move | undefined {
    if (!order) return undefined;
    const move = planMove(this.#unit.settings.tillId, keys, state, order, deltaOf(order));
    this.#unit.recorder.prepare(move.intent);
    return move;
  }

  /** Gives true if settling was all that this tap was for. */
  *#settle(teller: Teller, uid: number): Job<boolean> {
    const pending = this.books.pendingFor(uid);
    if (!pending) return this.#giveLostPulse(uid, teller.found);
    if (pending.order.fixed && this.#pulses.waiting) {
      this.refuse("pulse-owed", uid, teller.found);
      return true;
    }
    const settled = yield* teller.settle(pending);
    const awaited = isLive(pending) && !pending.order.fixed;
    if (settled === "done") {
      this.#deliver(pending.order, uid);
      yield* teller.leaveTrail();
      this.#unit.signals.play("granted");
      return this.orders.current?.uid !== uid;
    }
    if (settled !== "unknown" || !awaited) return false;
    // Charging again might charge twice.
    this.orders.finished();
    this.#unit.signals.play("fault");
    return true;
  }

  /** Gives true unless an order waits for this card too. */
  #giveLostPulse(uid: number, found: Found): boolean {
    const hasOrder = this.orders.current?.uid === uid;
    if (!this.#pulses.waiting) {
      this.#deliver({ fixed: true }, uid);
      this.#unit.signals.play("granted");
    } else if (!hasOrder) this.refuse("pulse-owed", uid, found);
    return !hasOrder;
  }

  #deliver({ fixed }: Pick<Order, "fixed">, uid: number): void {
    if (fixed) this.#pulses.add(uid);
    else this.orders.finished();
    if (this.#unit.settings.price > 0) this.#repeats.saw(uid);
    this.#restingCardUsed = true;
  }

  #askAgain(uid: number, reason: Reason): void {
    const pending = this.books.pendingFor(uid);
    if (!pending) return;
    if (pending.stage === "written") {
      const { order, intent, till } = pending;
      // First, so that no other card can pay for it while the ledger fails.
      if (!order.fixed) this.orders.bind(uid);
      this.books.enter({ type: "payment", till, uid, ...order, outcome: "unconfirmed", reason, intent });
    }
    if (!this.#unit.signals.sounding) this.#unit.signals.play("tap-again");
  }

  #fixedSale(): Order | undefined {
    const { price } = this.#unit.settings;
    return price > 0 ? { kind: "sale", amount: price, fixed: true } : undefined;
  }

  /** A card need not be listed: it may have been issued at another till. */
  #standing(listed: Card | undefined, order: Order | undefined): Reason | undefined {
    const { configuration, clock } = this.#unit;
    if (!order || !PAYMENTS[order.kind].membersOnly)
      return listed?.enabled === false ? "disabled" : undefined;
    const reason = listed ? judgeCard(listed, configuration, clock.unixSeconds) : "ok";
    return reason === "ok" ? undefined : reason;
  }

  #objection({ kind, amount, fixed }: Order, { foundBalance, foundCounter }: Found): Reason | undefined {
    // A machine that is already behind takes no more money.
    if (fixed && this.#pulses.waiting) return "pulse-owed";
    if (foundCounter >= LAST_COUNTER - SPARE_STATES) return "card-limit";
    const { sign, limit } = PAYMENTS[kind];
    if (sign < 0) return amount > foundBalance || amount === 0 ? "insufficient-funds" : this.orders.obstacle;
    const max = limit === "maxBalance" ? this.#unit.settings.maxBalance : MAX_MONEY;
    return foundBalance + amount > max ? "card-limit" : this.orders.obstacle;
  }

  #tellBalance(uid: number, found: Found): void {
    const { signals, settings } = this.#unit;
    this.books.note({
      type: "check",
      till: settings.tillId,
      uid,
      reason: "ok",
      balance: found.foundBalance,
      ...found,
    });
    signals.play("balance");
  }
}
