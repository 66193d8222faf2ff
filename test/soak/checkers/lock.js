// The lock is released for a recorded cause, the fire input or the door's hours, and for no longer.
import { REACTION_MS, STALL_MS, forbidLasting, wasOn } from "./patience.js";

const PASSAGES = ["exit-button", "remote-unlock"];
const ORDERS = ["remote-unlock", "unlock-for"];
/** From the relay's move until its record is announced. */
const RECORDING_MS = 20;

function isLocking({ name, args } = {}) {
  return name === "lock" || (name === "setLockdown" && args.on);
}

/** As the relay moves, its cause must be in flash: announced at that very instant, or yet to be. */
function watchPassages(unit, standing) {
  /** The latest unlock for one person. */
  let passage, releasedMs;
  unit.on("record", ({ granted, action, ms }) => {
    if (!granted && !PASSAGES.includes(action)) return;
    const forExit = action === "exit-button" || (passage?.forExit && ms < passage.endsMs + STALL_MS);
    passage = { ms, awakeMs: unit.awakeMs, endsMs: ms + unit.settings.unlockMs, action, forExit };
    if (!unit.released)
      unit.after(0, () => unit.up && !(releasedMs >= ms) && unit.fail("relay", "the door does not open"));
  });
  unit.on("released", (ms) => {
    releasedMs = ms;
    if (passage?.ms >= ms || wasOn(unit, "fire") || standing.verdict.may) return;
    if (unit.unannounced().some(({ granted, action }) => granted || ORDERS.includes(action))) return;
    unit.fail(standing.hasOrder ? "order" : "relay", "the door opens with no cause in flash");
  });
  unit.on("locked", (ms) => {
    const hasShut = unit.inputs.doorContact.offAwakeMs >= passage?.awakeMs - REACTION_MS;
    const ordered = isLocking(unit.lastCall) && passage?.action !== "exit-button";
    if (unit.up && ms < passage?.endsMs - RECORDING_MS && !hasShut && !ordered)
      unit.fail("relay", "an unlock is cut short");
    passage = undefined;
  });
  unit.on("power-cut", () => (passage = undefined));
  unit.on("record", ({ action }) => {
    if (!unit.up || (action !== "remote-lock" && action !== "lockdown-on")) return;
    if (passage?.forExit) return;
    passage = undefined;
    if (unit.released && !wasOn(unit, "fire"))
      unit.fail("order", `the door is still unlocked after ${action}`);
  });
  return () => unit.nowMs <= passage?.endsMs;
}

function watchFire(unit) {
  forbidLasting(
    unit,
    "fire",
    () => unit.inputs.fire.active && !unit.released && "a fire leaves the door locked",
  );
  unit.on("boot", () => {
    const { active, ms } = unit.inputs.fire;
    if (active && ms < unit.cutMs && !unit.released) unit.fail("fire", "the door stays locked during a boot");
  });
}

export function watchLock(unit, standing) {
  const isPassing = watchPassages(unit, standing);
  watchFire(unit);
  forbidLasting(
    unit,
    () => (standing.hasOrder ? "order" : unit.released ? "relay" : "schedule"),
    () => {
      if (!unit.released) return standing.verdict.must && "the door is locked, but should stand unlocked";
      return !isPassing() && !unit.inputs.fire.active && !standing.verdict.may && "the door stays unlocked";
    },
  );
}
