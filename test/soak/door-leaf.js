// People pass through the door, prop it open, slam it and force it, while the taps go on.
import { startRoutine } from "#sim/routine";
import { between, weighted } from "./chance.js";

export class DoorLeaf {
  #unit;
  #random;
  #moving = false;

  constructor(unit) {
    this.#unit = unit;
    this.#random = unit.random.fork();
    // Some push in the unlock's last instant, and some too late.
    unit.on("released", () => this.#random.chance(0.15) && this.push(unit.settings.unlockMs + 60));
  }

  push(withinMs) {
    if (this.#moving) return;
    this.#moving = true;
    startRoutine(this.#unit.world.timeline, this.#swing(withinMs), (error) => {
      if (error) throw error;
      this.#moving = false;
    });
  }

  *#swing(withinMs) {
    const [unit, random] = [this.#unit, this.#random];
    const { heldOpenMs } = unit.settings;
    yield* unit.pause(random.below(withinMs));
    for (;;) {
      const maxMs = { brief: 150, passage: 1000, propped: 2.5 * heldOpenMs };
      unit.setInput("doorContact", true);
      yield* unit.pause(between(random, 5, maxMs[weighted(random, { brief: 2, passage: 5, propped: 3 })]));
      unit.setInput("doorContact", false);
      if (!random.chance(0.4)) return;
      unit.tally.add("faults", "door: springs open again");
      yield* unit.pause(between(random, 5, random.pick([60, 750, 1200])));
    }
  }
}
