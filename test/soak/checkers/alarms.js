// An alarm is on for as long as its cause lasts, and at no other time.
import { REACTION_MS, STALL_MS, forbidLasting, isSteadilyOn, wasOn } from "./patience.js";

const LOUD = ["forced", "held-open", "clone", "reader-down"];
const REBOUND_MS = 750;
/** A switch's debouncing, and a record or two. */
const SETTLING_MS = 50;

/** Whether the door's latest opening was `rightful` or `forced`. It is neither if the timing leaves a doubt. */
function watchOpenings(unit, alarms) {
  /** `seenShutMs` is when it shut after the last rightful opening that the unit cannot have missed. */
  const door = { opening: undefined, isNew: false, isRebound: false };
  let [opened, shut, seenShutMs, lockedAwakeMs] = [undefined, undefined, undefined, -Infinity];
  const lasted = (since) => !since || unit.awakeMs - since.awakeMs > REACTION_MS;
  const now = () => ({ ms: unit.nowMs, awakeMs: unit.awakeMs });

  function judge() {
    if (unit.settings.forcedAlarm === "off") return "rightful";
    if (!unit.up) return undefined;
    if (!lasted(shut) && door.opening !== "rightful") return undefined;
    if (unit.released || unit.nowMs - seenShutMs < REBOUND_MS - SETTLING_MS) return "rightful";
    return door.isNew && unit.awakeMs - lockedAwakeMs > 2 * REACTION_MS ? "forced" : undefined;
  }

  unit.on("input", ({ name, active }) => {
    if (name !== "doorContact") return;
    if (active) {
      const mayRebound =
        shut && !shut.afterAlarm && unit.awakeMs - shut.awakeMs < REBOUND_MS + 2 * REACTION_MS;
      door.isNew = lasted(shut) && (unit.released || !mayRebound);
      door.isRebound = shut?.ms === seenShutMs && unit.nowMs - seenShutMs < REBOUND_MS - SETTLING_MS;
      door.opening = judge();
      opened = now();
      unit.emit("door-opened", door);
    } else {
      if (door.opening === "rightful" && lasted(opened) && unit.up) seenShutMs = unit.nowMs;
      else if (door.opening !== "rightful") seenShutMs = undefined;
      shut = { ...now(), afterAlarm: alarms.has("forced") };
    }
  });
  unit.on("locked", () => (lockedAwakeMs = unit.awakeMs));
  unit.on("released", () => door.opening === "forced" && !alarms.has("forced") && (door.opening = undefined));
  unit.on("boot", () => {
    const { active, ms } = unit.inputs.doorContact;
    door.opening = active && ms < unit.cutMs ? "rightful" : undefined;
    seenShutMs = undefined;
  });
  return door;
}

function watchForced(unit, alarms, door) {
  unit.on("alarm", ({ kind, active }) => {
    if (kind !== "forced" || !active) return;
    if (door.opening === "rightful" || !wasOn(unit, "doorContact"))
      unit.fail("alarm", "a door that was not forced raises that alarm");
  });
  forbidLasting(
    unit,
    "alarm",
    () =>
      unit.inputs.doorContact.active &&
      door.opening === "forced" &&
      !alarms.has("forced") &&
      "a forced door raises no alarm",
  );
}

function watchHeldOpen(unit, alarms, door, standing) {
  const { heldOpenMs } = unit.settings;
  /** The door's time began to run between these two. */
  let [earliestMs, latestMs] = [-Infinity, -Infinity];
  const restart = () => (earliestMs = latestMs = unit.nowMs);
  const isEarly = () => unit.nowMs < earliestMs + heldOpenMs - SETTLING_MS;
  unit.on("boot", restart);
  /** The door has only bounced, and the time of its earlier opening surely goes on. */
  let runsOn = false;
  unit.on("door-opened", ({ isNew, isRebound }) => {
    runsOn =
      isRebound && unit.nowMs - latestMs > REBOUND_MS && earliestMs + heldOpenMs > unit.nowMs + STALL_MS;
    if (isNew && door.opening === "rightful") restart();
    else if (!runsOn) latestMs = unit.nowMs;
  });
  unit.on("record", ({ granted, action }) => {
    if (!granted && action !== "exit-button" && action !== "remote-unlock") return;
    if (isSteadilyOn(unit, "doorContact")) restart();
  });
  unit.on("locked", () => (latestMs = unit.nowMs));
  unit.on("look", () => unit.released && (isSteadilyOn(unit, "fire") || standing.verdict.must) && restart());
  unit.on("door", ({ action }) => action === "opened" && !runsOn && (latestMs = unit.nowMs));
  unit.on("alarm", ({ kind, active }) => {
    if (kind === "held-open" && active && !wasOn(unit, "doorContact"))
      unit.fail("alarm", "a shut door is held open");
  });
  forbidLasting(unit, "alarm", () => {
    if (alarms.has("held-open")) return isEarly() && "the door is called held open too soon";
    if (!unit.inputs.doorContact.active || unit.released || door.opening !== "rightful") return false;
    return unit.nowMs > latestMs + heldOpenMs + SETTLING_MS && "a door that is held open raises no alarm";
  });
}

/** Without `standing` the unit runs a machine, whose door contact has no effect. */
export function watchAlarms(unit, standing) {
  const { alarms } = unit;
  forbidLasting(unit, "alarm", () => {
    const isOpen = standing && unit.inputs.doorContact.active;
    if (!isOpen && (alarms.has("forced") || alarms.has("held-open"))) return "an alarm outlasts the opening";
    const sounds = unit.world.esp32.outputs.alarm === 1;
    return sounds !== LOUD.some((kind) => alarms.has(kind)) && "the alarm output does not follow the alarms";
  });
  forbidLasting(unit, "fire", () => {
    const { active, ms } = unit.inputs.fire;
    return active !== alarms.has("fire") && `the fire alarm does not follow the input's change at ${ms}`;
  });
  if (!standing) return;
  const door = watchOpenings(unit, alarms);
  watchForced(unit, alarms, door);
  watchHeldOpen(unit, alarms, door, standing);
}
