// What happens at a door in one visit.
import { Refusal } from "#src/core/application";
import { between, weighted } from "./chance.js";
import { wasOn } from "./checkers/patience.js";
import { DoorLeaf } from "./door-leaf.js";
import { copyOf } from "./holders.js";
import { exportLedger, setLockdown } from "./office.js";
import { anyManner, tap } from "./tapping.js";

/** Fewer than the ledger holds, so none has the right to give way. */
const EXPORT_EVERY = 250;

export class DoorTraffic {
  #unit;
  #leaf;
  /** The card that was served last. */
  #last;

  constructor(unit) {
    this.#unit = unit;
    this.#leaf = new DoorLeaf(unit);
  }

  *visit(holders) {
    const unit = this.#unit;
    const { random, settings } = unit;
    if (unit.lastSeq - (unit.exported.at(-1)?.seq ?? 0) > EXPORT_EVERY) yield* exportLedger(unit);
    const { lockdown } = unit.holdings.latest;
    if (random.chance(lockdown ? 0.2 : 0.005)) yield* setLockdown(unit, !lockdown);
    if (random.chance(0.03)) this.#leaf.push(500);
    if (random.chance(0.008)) this.#soundFireAlarm();
    if (random.chance(0.01)) yield* this.#unlockForATime();
    if (random.chance(unit.released ? 0.04 : 0.01)) yield* this.#lock();
    const comesBack = this.#last && (settings.passbackMs || settings.relayMode) && random.chance(0.1);
    if (comesBack) yield* this.serve([this.#last]);
    [this.#last] = holders;
    const purpose = weighted(random, { none: 92, button: 2, remote: 1, copy: 5 });
    if (purpose === "button") yield* this.#leave();
    if (purpose === "remote") yield* this.#unlock();
    const copies = purpose === "copy" && holders[0].role === "honest" && settings.trust === "secure";
    const copy = copies ? copyOf(holders[0]) : undefined;
    const hitsBefore = unit.faults.hits;
    const { stayedForBeep } = yield* this.serve(holders);
    // Used any sooner, a copy would be ahead, and the original rightly refused.
    if (!copy || !stayedForBeep) return;
    if (unit.faults.hits !== hitsBefore)
      return unit.tally.add(
        "allowed",
        "a copy is not tried, as a fault may have kept the pass from moving on",
      );
    unit.tally.add("faults", "card: stale copy of a pass");
    yield* tap(unit, [copy], "until the signal");
  }

  /** A machine is often stopped while its card lies there. */
  serve(holders) {
    const unit = this.#unit;
    const { random, settings } = unit;
    if (!settings.relayMode) return tap(unit, holders, anyManner(random));
    const stop = () => random.pick([() => this.#leave(), () => this.#lock(), () => []])();
    return tap(unit, holders, random.chance(0.05) ? "left lying" : anyManner(random), stop);
  }

  *#leave() {
    const unit = this.#unit;
    for (const active of [true, false]) {
      unit.setInput("exitButton", active);
      yield* unit.pause(between(unit.random, 5, active ? 250 : 150));
    }
    this.#leaf.push(1);
  }

  /** It may begin and end in the middle of a tap or a boot. */
  #soundFireAlarm() {
    const unit = this.#unit;
    const { random } = unit;
    const afterMs = random.below(400);
    unit.tally.add("faults", "door: fire");
    unit.after(afterMs, () => unit.setInput("fire", true));
    unit.after(afterMs + between(random, 5, random.pick([100, 4000, 8000])), () =>
      unit.setInput("fire", false),
    );
  }

  /** Only a lockdown or a machine may refuse it, and they must. */
  *#order(args) {
    const unit = this.#unit;
    const barred = unit.holdings.latest.lockdown || unit.settings.relayMode !== undefined;
    if (barred !== (yield* this.#isRefused("unlock", args)))
      unit.fail("order", `an unlock is wrongly ${barred ? "taken" : "refused"}`);
  }

  *#unlock() {
    const { world } = this.#unit;
    world.emit({ event: "input", name: "remote", active: true });
    yield* this.#order();
    world.emit({ event: "input", name: "remote", active: false });
  }

  *#unlockForATime() {
    const { random, tally } = this.#unit;
    tally.add("traffic", "unlock for a time");
    yield* this.#order({ seconds: between(random, 1, random.pick([5, 15, 15, 7 * 86_400])) });
  }

  *#lock() {
    const unit = this.#unit;
    unit.tally.add("traffic", "lock");
    if ((yield* this.#isRefused("lock")) && (unit.settings.relayMode || !wasOn(unit, "fire")))
      unit.fail("order", "a lock is refused, with no fire");
  }

  *#isRefused(name, args) {
    try {
      yield* this.#unit.call(name, args);
      return false;
    } catch (error) {
      if (error instanceof Refusal) return true;
      throw error;
    }
  }
}
