/** Plays the club's last days on the real firmware, so that the units' ledgers and the cards agree. */

import { withBasket } from "../../desk/ledger/basket-id.js";
import type { Card } from "../../host-sim/card/card.js";
import { balanceOn } from "../../host-sim/credentials.js";
import type { Random } from "../../host-sim/random.js";
import type { Routine } from "../../host-sim/routine.js";
import { toHex } from "../../src/bytes.js";
import { PRODUCTS, isMaker, isOnCommittee } from "./club.js";
import { type SimulatedUnit, tearing } from "./simulated-unit.js";

export const HISTORY_DAYS = 10;
const VISITS_PER_DAY = 7;
const REGULARS = 24;
const TOP_UP = 2000;
const DEBTOR = REGULARS;
const [OPENS_AT, OPEN_MINUTES] = [9, 720];

export interface Stage {
  units: Map<string, SimulatedUnit>;
  uids: string[];
  cardOf(uid: string): Card;
}

export function* selling(
  till: SimulatedUnit,
  card: Card,
  product: (typeof PRODUCTS)[number],
  random: Random,
): Routine<unknown[]> {
  const id = withBasket(`web-${toHex(random.bytes(6)).toLowerCase().slice(1)}`, [{ ...product, count: 1 }]);
  yield* till.world.call("sale", { amount: product.price, id }, "cashier");
  return yield* till.tapping(card);
}

export function* toppingUp(till: SimulatedUnit, card: Card): Routine<unknown[]> {
  yield* till.world.call("topup", { amount: TOP_UP }, "cashier");
  return yield* till.tapping(card);
}

function visitTimes(nowMs: number, random: Random): number[] {
  const times: number[] = [];
  for (let daysAgo = HISTORY_DAYS - 1; daysAgo >= 0; daysAgo--) {
    const opening = new Date(nowMs - daysAgo * 86_400_000).setHours(OPENS_AT, 0, 0, 0);
    for (let visits = VISITS_PER_DAY - 2 + random.below(5); visits > 0; visits--)
      times.push(opening + 60_000 * random.below(OPEN_MINUTES));
  }
  // A visit lasts a few minutes, and must be over by now.
  return times.filter((ms) => ms < nowMs - 600_000).sort((a, b) => a - b);
}

/** Call it before the units are started. It leaves their clocks at `nowMs`. */
export function playHistory({ units, uids, cardOf }: Stage, nowMs: number, random: Random): void {
  const at = (name: string, ms: number, act: (unit: SimulatedUnit) => Routine<unknown>): void => {
    const unit = units.get(name) as SimulatedUnit;
    unit.world.controller?.unit.clock.set(ms);
    unit.world.play(act(unit));
  };
  // One finding for the books: a top-up is cancelled, reaches the card all the same, and is spent elsewhere.
  const [debtor, debtMs] = [cardOf(uids[DEBTOR]), nowMs - HISTORY_DAYS * 86_400_000];
  at("bar", debtMs, function* (till) {
    yield* till.world.call("topup", { amount: PRODUCTS[0].price }, "cashier");
    yield* tearing(till, debtor);
    yield* till.world.call("cancel", {}, "cashier");
  });
  at("kitchen", debtMs + 15_000, (till) => selling(till, debtor, PRODUCTS[0], random));
  at("bar", debtMs + 30_000, (till) => till.tapping(debtor));
  at("kitchen", debtMs + 45_000, (till) => toppingUp(till, debtor));

  let lastMs = 0;
  for (const time of visitTimes(nowMs, random)) {
    const ms = (lastMs = Math.max(time, lastMs + 60_000));
    const member = random.below(random.below(3) > 0 ? REGULARS : uids.length);
    const card = cardOf(uids[member]);
    at("entrance", ms, (door) => door.tapping(card));
    if (isMaker(member) || random.below(12) === 0)
      at(isOnCommittee(member) ? "office" : "workshop", ms + 15_000, (door) => door.tapping(card));
    const [till, product] = [
      random.below(3) > 0 ? "bar" : "kitchen",
      PRODUCTS[random.below(PRODUCTS.length)],
    ];
    const { siteKey, controller } = (units.get(till) as SimulatedUnit).world;
    const balance = balanceOn(card, siteKey, controller?.unit.settings.purseSector ?? 0) ?? 0;
    if (balance < product.price) at(till, ms + 30_000, (it) => toppingUp(it, card));
    at(till, ms + 45_000, (it) => selling(it, card, product, random));
  }
  for (const { world } of units.values()) world.controller?.unit.clock.set(nowMs);
}
