// What happens at a door in one visit.
import { between, weighted } from "./chance.js";
import { copyOf } from "./holders.js";
import { exportLedger, setLockdown } from "./office.js";
import { anyManner, tap } from "./tapping.js";

/** Fewer than the ledger holds, so none has the right to give way. */
const EXPORT_EVERY = 250;

export class DoorTraffic {
  #unit;

  constructor(unit) {
    this.#unit = unit;
  }

  *visit(holders) {
    const unit = this.#unit;
    const { random, told } = unit;
    if (unit.lastSeq - (unit.exported.at(-1)?.seq ?? 0) > EXPORT_EVERY) yield* exportLedger(unit);
    if (random.chance(told.lockdown ? 0.2 : 0.005)) yield* setLockdown(unit, !told.lockdown);
    const purpose = weighted(random, { none: 92, button: 2, remote: 1, copy: 5 });
    if (purpose === "button") yield* this.#leave();
    if (purpose === "remote" && !told.lockdown) yield* this.#unlock();
    const copies = purpose === "copy" && holders[0].role === "honest" && unit.settings.trust === "secure";
    const copy = copies ? copyOf(holders[0]) : undefined;
    const hitsBefore = unit.faults.hits;
    const { stayedForBeep } = yield* tap(unit, holders, anyManner(random));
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

  *#leave() {
    const { world, random } = this.#unit;
    for (const name of ["exitButton", "doorContact"]) {
      for (const active of [true, false]) {
        world.emit({ event: "input", name, active });
        world.esp32.setInput(name, active);
        yield* this.#unit.pause(between(random, 5, 150));
      }
    }
  }

  *#unlock() {
    const { world } = this.#unit;
    world.emit({ event: "input", name: "remote", active: true });
    yield* this.#unit.call("unlock");
    world.emit({ event: "input", name: "remote", active: false });
  }
}
