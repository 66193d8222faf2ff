// What happens at a till in one visit: a cashier's program opens operations, and is not always careful.
import { Refusal } from "#src/core/application";
import { between, weighted } from "./chance.js";
import { exportLedger } from "./office.js";
import { anyManner, tap } from "./tapping.js";

/** A till with these small partitions remembers ids for at least 240 records. */
const RECENT_RECORDS = 150;
const TIMEOUT_MS = 31_000;

export class TillTraffic {
  #unit;
  #count = 0;
  /** Operations with an id, oldest first. */
  #recent = [];
  #full = false;
  #unconfirmed = false;

  constructor(unit) {
    this.#unit = unit;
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
    if (unit.settings.price)
      return yield* this.#serve(holders, () => (random.chance(0.2) ? exportLedger(unit) : []));

    this.#recent = this.#recent.filter(({ seq }) => seq > unit.lastSeq - RECENT_RECORDS);
    const kind = weighted(random, { sale: 50, topup: 30, refund: 7, repeat: 7, check: 6 });
    const earlier = random.pick(this.#recent);
    if (kind === "sale" || kind === "topup") yield* this.#open(this.#newOperation(kind, holders[0]));
    else if (kind === "repeat" && earlier) yield* this.#repeat(earlier);
    else if (kind === "refund" && earlier?.kind === "sale") {
      holders = [earlier.holder];
      yield* this.#open(this.#newOperation(kind, earlier.holder, { sale: earlier.args.id }));
    }
    // The next customer's sale is rung up while this card still lies there.
    yield* this.#serve(holders, () => this.#open(this.#newOperation("sale", holders[0])));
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

  #newOperation(kind, holder, args = { amount: between(this.#unit.random, 1, kind === "sale" ? 400 : 900) }) {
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
      // The sale was never paid, or has been refunded.
      if (!(kind === "refund" && error instanceof Refusal)) throw error;
    }
  }
}
