// What happens at a till in one visit: a cashier's program opens operations, and is not always careful.
import { Refusal } from "#src/core/application";
import { TillBusy } from "#src/till/orders";
import { purseOn } from "../support/card-format.js";
import { between, weighted } from "./chance.js";
import { changeEntry, exportLedger } from "./office.js";
import { anyManner, tap } from "./tapping.js";

/** A till with these small partitions remembers ids for at least 240 records. */
const RECENT_RECORDS = 150;
const TIMEOUT_MS = 31_000;

const BASIC_MIX = { sale: 50, topup: 30, refund: 7, repeat: 7, check: 6 };
const FULL_MIX = { ...BASIC_MIX, payout: 3, transfer: 2 };
/** These may be refused: the payment was never made or has been refunded, or the lost card is not to be transferred. */
const REFUSABLE = ["refund", "transfer"];

export class TillTraffic {
  #unit;
  #site;
  /** The guest who lost a card here last, with the ledger's number at that time. */
  #loss;
  #count = 0;
  /** Operations with an id, oldest first. */
  #recent = [];
  #full = false;
  #unconfirmed = false;

  constructor(unit, site) {
    this.#unit = unit;
    this.#site = site;
    unit.on("payment", ({ outcome, reason }) => {
      this.#unconfirmed = outcome === "unconfirmed";
      if (reason !== "ledger-full" || this.#full) return;
      this.#full = true;
      unit.tally.add("faults", "flash: ledger full");
    });
  }

  *visit(holders) {
    const unit = this.#unit;
    const { random } = unit;
    if (random.chance(this.#full ? 0.15 : 0.003)) {
      yield* exportLedger(unit);
      this.#full = false;
    }
    if (unit.settings.price) return yield* this.#visitMachine(holders);

    const { basic } = this.#site;
    this.#recent = this.#recent.filter(({ seq }) => seq > unit.lastSeq - RECENT_RECORDS);
    const kind = weighted(random, basic ? BASIC_MIX : FULL_MIX);
    const earlier = random.pick(this.#recent);
    if (kind === "sale" || kind === "topup") yield* this.#open(this.#newOperation(kind, holders[0]));
    else if (kind === "payout") {
      const args = random.chance(0.2) ? { all: true } : undefined;
      yield* this.#open(this.#newOperation(kind, holders[0], args));
    } else if (kind === "transfer") yield* this.#openTransfer(holders[0]);
    else if (kind === "repeat" && earlier) yield* this.#repeat(earlier);
    else if (kind === "refund" && (earlier?.kind === "sale" || (earlier?.kind === "topup" && !basic)))
      return yield* this.#refund(earlier);
    if (!basic && random.chance(0.03)) yield* this.#interrupt();
    yield* this.#serveQueue(holders);
  }

  /** A tap with nothing rung up. */
  serve(holders) {
    return tap(this.#unit, holders, anyManner(this.#unit.random));
  }

  /** Under the usual faults, so the debt may well remain. */
  *repay(holder, owed) {
    yield* this.#open({ kind: "repay", args: { uid: holder.uid, owed, id: `${++this.#count}.repay` } });
    this.#recent = [];
    yield* this.#serve([holder]);
  }

  *#visitMachine(holders) {
    const unit = this.#unit;
    const { random } = unit;
    yield* this.#serve(holders, () => (random.chance(0.2) ? exportLedger(unit) : []));
    if (this.#site.basic || !random.chance(0.05)) return;
    unit.tally.add("faults", "card: back at once at the fixed price");
    yield* unit.pause(random.below(2500));
    yield* this.#serve(holders.slice(0, 1));
  }

  /** In parts, which often come to more than the payment. */
  *#refund({ holder, args: { id, amount } }) {
    const { random } = this.#unit;
    const inParts = !this.#site.basic && random.chance(0.5);
    do {
      const args = inParts ? { sale: id, amount: between(random, 1, amount) } : { sale: id };
      yield* this.#open(this.#newOperation("refund", holder, args));
      yield* this.#serveQueue([holder]);
    } while (inParts && random.chance(0.5));
  }

  /** It is asked for again and again, and sometimes before the card has been revoked. */
  *#openTransfer(holder) {
    const unit = this.#unit;
    if (!(this.#loss?.seq > unit.lastSeq - RECENT_RECORDS)) this.#loss = yield* this.#loseCard();
    if (!this.#loss) return;
    const { guest, seq } = this.#loss;
    if (unit.random.chance(0.6)) {
      yield* changeEntry(unit, guest, { uid: guest.uid, name: "", enabled: false });
      unit.revokedCards.add(guest.uid);
    }
    const args = { lostUid: guest.uid, amount: purseOn(guest.card, this.#site.siteKey).balance };
    yield* this.#open(Object.assign(this.#newOperation("transfer", holder, args), { seq }));
  }

  *#loseCard() {
    const unit = this.#unit;
    const guest = this.#site.guests.find(({ toppedUp }) => !toppedUp);
    if (!guest) return undefined;
    guest.toppedUp = true;
    yield* this.#open({ kind: "topup", args: { amount: between(unit.random, 100, 900) } });
    const { paid } = yield* tap(unit, [guest], "steady");
    return paid && purseOn(guest.card, this.#site.siteKey).balance > 0
      ? { guest, seq: unit.lastSeq }
      : undefined;
  }

  /** A second cashier rings up a sale, and calls it off if the till was free. */
  *#interrupt() {
    const unit = this.#unit;
    try {
      yield* unit.call("sale", { amount: 1 }, "cashier 2");
      yield* unit.call("cancel", {}, "cashier 2");
    } catch (error) {
      if (!(error instanceof TillBusy)) throw error;
      unit.tally.add("faults", "caller: another finds the till busy");
    }
  }

  /** The next customer's sale is rung up while this card still lies there. */
  #serveQueue(holders) {
    return this.#serve(holders, () => this.#open(this.#newOperation("sale", holders[0])));
  }

  *#serve(holders, meanwhile) {
    const unit = this.#unit;
    const { random } = unit;
    this.#unconfirmed = false;
    yield* tap(unit, holders, anyManner(random), meanwhile);
    if (random.chance(0.3)) yield* unit.until("signal", 100);
    if (!this.#unconfirmed) return;
    const next = weighted(random, { "tap again": 110, cancel: 40, "walk away": 49, "time out": 1 });
    const last = this.#recent.at(-1);
    if (next === "cancel") yield* unit.call("cancel");
    if (next === "time out") yield* unit.pause(TIMEOUT_MS);
    if (last && random.chance(0.3)) yield* this.#repeat(last);
    if (next === "tap again") yield* this.#serve(holders.slice(0, 1));
  }

  #newOperation(
    kind,
    holder,
    args = { amount: between(this.#unit.random, 1, kind === "topup" ? 900 : 400) },
  ) {
    const { random, lastSeq } = this.#unit;
    if (random.chance(0.2)) return { kind, args };
    const id = `${++this.#count}.`.padEnd(random.pick([0, 12, 40]), "x");
    const operation = { kind, holder, args: { ...args, id }, seq: lastSeq };
    this.#recent.push(operation);
    return operation;
  }

  *#repeat(operation) {
    if (operation.seq <= this.#unit.lastSeq - RECENT_RECORDS) return;
    this.#unit.tally.add("faults", "caller: id sent again");
    yield* this.#open(operation);
  }

  *#open({ kind, args }) {
    try {
      this.#unit.emit("answered", yield* this.#unit.call(kind, args));
    } catch (error) {
      if (!REFUSABLE.includes(kind) || !(error instanceof Refusal) || error instanceof TillBusy) throw error;
    }
  }
}
