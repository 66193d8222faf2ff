// How long a unit may take to follow a switch, a timer or its clock.

/** The longest that a timer waits for flash: two erases, when the ledger is in need. */
export const STALL_MS = 900;
/** Debouncing and writing records, not counting erases. */
export const REACTION_MS = 100;
export const LOOK_EVERY_MS = 50;

/** Fails if `complaint` goes on giving one while the firmware runs. `checker` is a name, or gives one. */
export function forbidLasting(unit, checker, complaint) {
  let first;
  unit.on("look", () => {
    const text = unit.up && complaint();
    if (!text) return void (first = undefined);
    if (first?.text !== text) first = { text, ms: unit.nowMs, awakeMs: unit.awakeMs };
    if (unit.awakeMs - first.awakeMs > REACTION_MS || unit.nowMs - first.ms >= STALL_MS - LOOK_EVERY_MS)
      unit.fail(typeof checker === "string" ? checker : checker(), text);
  });
}

/** Whether the switch is on, or was a moment ago. */
export function wasOn(unit, name) {
  const { active, awakeMs } = unit.inputs[name];
  return active || unit.awakeMs - awakeMs <= REACTION_MS;
}

/** Whether the switch has been on for long enough that the unit must know it. */
export function isSteadilyOn(unit, name) {
  const { active, awakeMs } = unit.inputs[name];
  return active && unit.awakeMs - awakeMs > REACTION_MS;
}
