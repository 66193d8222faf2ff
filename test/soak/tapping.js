// The ways in which people hold a card to a reader.
import { between, weighted } from "./chance.js";

/** A unit has acted on a card by this long after it left. No card returns sooner, so taps can be told apart. */
export const AFTERMATH_MS = 500;
const PATIENCE_MS = 1500;

const MANNERS = {
  *"until the signal"(unit) {
    yield* unit.until("signal", PATIENCE_MS);
    yield* unit.pause(unit.random.below(40));
  },
  *hasty(unit) {
    yield between(unit.random, 20_000, 260_000);
  },
  *"pulled away in a write"(unit) {
    let writes = unit.random.pick([1, 1, 1, 2]);
    const pull = () => unit.world.emit({ event: "pull" });
    unit.faults.onCardWrite = () => --writes === 0 && pull();
    yield* unit.until("pull", 400);
    unit.faults.onCardWrite = undefined;
    yield unit.random.below(6000);
  },
  *"left lying"(unit, meanwhile) {
    const durationMs = between(unit.random, 1000, 4500);
    for (let faults = unit.random.below(4); faults > 0; faults--) unit.faults.strike(durationMs);
    yield* unit.pause(durationMs / 3);
    yield* meanwhile?.() ?? [];
    yield* unit.pause((2 * durationMs) / 3);
  },
  *steady(unit) {
    yield* unit.pause(2000);
  },
};

export function anyManner(random) {
  return weighted(random, {
    "until the signal": 58,
    hasty: 26,
    "pulled away in a write": 13,
    "left lying": 3,
  });
}

/** `holders` put their cards down together, and take them away one after the other. Gives the first one's tap. */
export function* tap(unit, holders, manner, meanwhile) {
  const { world, random, tally } = unit;
  for (const { uid } of holders) {
    const waitMs = (unit.taps.get(uid)?.leftMs ?? -Infinity) + AFTERMATH_MS - unit.nowMs;
    if (waitMs > 0) yield* unit.pause(waitMs);
  }
  const taps = holders.map((holder) => ({ holder, cameMs: unit.nowMs, leftMs: undefined }));
  for (const it of taps) {
    const { holder } = it;
    unit.taps.set(holder.uid, it);
    holder.card.program = (block, contents) => {
      Object.getPrototypeOf(holder.card).program.call(holder.card, block, contents);
      unit.emit("card-written", holder, block, contents);
    };
    world.emit({ event: "field", uid: holder.uid, role: holder.role, present: true });
    world.reader.put(holder.card);
  }
  unit.emit("tap");
  tally.add("traffic", `tap: ${manner}`);
  if (holders.length > 1) tally.add("faults", "card: two at once");
  yield* MANNERS[manner](unit, meanwhile);
  for (const it of taps.toReversed()) {
    world.reader.take(it.holder.card);
    delete it.holder.card.program;
    it.leftMs = unit.nowMs;
    world.emit({ event: "field", uid: it.holder.uid, present: false });
    // Mostly a queue, and sometimes the lull in which a unit does its maintenance.
    yield* unit.pause(random.chance(0.2) ? between(random, 300, 600) : between(random, 20, 120));
  }
  return taps[0];
}
