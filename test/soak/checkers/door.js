// No door opens without a cause, or twice for one tap.
import { passOn } from "../../support/card-format.js";
import { AFTERMATH_MS } from "../tapping.js";
import { watchAlarms } from "./alarms.js";
import { watchMaster } from "./enrolment.js";
import { watchLock } from "./lock.js";
import { watchMachine } from "./machine.js";
import { watchPassback } from "./passback.js";
import { STALL_MS, forbidLasting } from "./patience.js";
import { checkServed } from "./rights.js";
import { Standing } from "./standing.js";

/** A card that has lain this long does not count again after a restart or an outage. */
const LEFT_LYING_MS = 2500;
const RECORDING_MS = 15;
const INPUT_OF_ACTION = { "exit-button": "exitButton", "remote-unlock": "remote" };

function isGenuine({ role, card }, siteKey) {
  return role === "newcomer" ? passOn(card, siteKey) !== undefined : role === "honest" || role === "cheat";
}

function watchCards(unit) {
  let lastGranted;
  /** When the latest restarts and outages began. */
  const interruptions = [];
  const interrupt = ({ ms }) => interruptions.push(ms) > 16 && interruptions.shift();
  unit.on("power-cut", interrupt);
  unit.on(
    "alarm",
    ({ kind, active, ms }) => kind === "reader-down" && active && interrupt({ ms: ms - 1500 }),
  );
  // A power cut may come before an outage has lasted long enough for its alarm.
  unit.on("fault", (event) => ["reader: hang", "reader: unplugged"].includes(event.name) && interrupt(event));
  unit.on("access", ({ uid, granted, ms }) => {
    if (!granted) return;
    const tap = (lastGranted = unit.taps.get(uid));
    if (!tap || ms - tap.leftMs > AFTERMATH_MS)
      return unit.fail("cause", `${uid} is admitted, but is not there`);
    checkServed(unit, uid);
    if (unit.settings.trust === "secure" && !isGenuine(tap.holder, unit.siteKey))
      unit.fail("cause", `${uid} is admitted though it is a ${tap.holder.role}`);
    const { admittedMs } = tap;
    tap.admittedMs = ms;
    if (admittedMs === undefined) return;
    if (interruptions.some((at) => at > admittedMs - STALL_MS && at < admittedMs + LEFT_LYING_MS + STALL_MS))
      unit.tally.add("allowed", "a card just tapped opens again after a restart or an outage");
    else unit.fail("cause", `one tap of ${uid} opens the door twice`);
  });
  unit.on("signal", ({ pattern }) => {
    if (pattern === "granted" && lastGranted) lastGranted.stayedForBeep = lastGranted.leftMs === undefined;
  });
}

function watchInputs(unit) {
  const activeUntil = {};
  unit.on("input", ({ name, active, ms }) => (activeUntil[name] = active ? Infinity : ms + RECORDING_MS));
  unit.on("door", ({ action, ms }) => {
    const input = INPUT_OF_ACTION[action];
    if (input && !(ms <= activeUntil[input])) unit.fail("cause", `${action} is recorded, but nobody asked`);
  });
}

function watchExitButton(unit) {
  let recordedMs;
  unit.on("door", ({ action, ms }) => action === "exit-button" && (recordedMs = ms));
  forbidLasting(unit, "service", () => {
    const { active, ms } = unit.inputs.exitButton;
    return active && ms > unit.bootMs && !(recordedMs >= ms - STALL_MS) && "the exit button is ignored";
  });
}

export function watchDoor(unit) {
  const standing = unit.settings.relayMode ? undefined : new Standing(unit);
  watchCards(unit);
  watchInputs(unit);
  watchExitButton(unit);
  watchPassback(unit);
  watchMaster(unit);
  watchAlarms(unit, standing);
  if (standing) watchLock(unit, standing);
  else watchMachine(unit);
}
