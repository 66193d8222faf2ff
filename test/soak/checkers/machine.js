// Only a granted card that is brought to the reader starts a machine, and it stops when the manual says, and only then.
import { AFTERMATH_MS } from "../tapping.js";
import { forbidLasting, wasOn } from "./patience.js";

/** How long it may run on after its card has left. */
const ON_A_POOR_LINE_MS = 2000;
/** From the relay's move until its record is announced. */
const RECORDING_MS = 10;

function watchStarts(unit) {
  const fail = (message) => unit.fail("machine", message);
  /** `run` has the tap that started it, while it runs. */
  const machine = { run: undefined };
  let [returnedMs, switchedMs] = [-Infinity, undefined];
  unit.on("boot", ({ ms }) => (returnedMs = ms));
  unit.on("alarm", ({ kind, active, ms }) => kind === "reader-down" && !active && (returnedMs = ms));
  unit.on("access", ({ uid, granted, reason, ms }) => {
    if (reason === "fire" && !wasOn(unit, "fire")) fail(`${uid} is refused for a fire that is over`);
    const isOperator =
      unit.released && unit.settings.relayMode === "toggle" && uid === machine.run?.tap.holder.uid;
    if (isOperator && !granted) fail(`${uid} has started it, and cannot stop it`);
    if (!granted) return;
    const switched = switchedMs >= ms - RECORDING_MS;
    if (!switched && !(unit.settings.relayMode === "present" && unit.released))
      fail(`${uid} is granted, and the machine does not follow`);
    if (unit.released) machine.run = { tap: unit.taps.get(uid) };
  });
  unit.on("released", (ms) => {
    switchedMs = ms;
    const tap = unit.taps.get(unit.unannounced().find(({ granted }) => granted)?.uid);
    if (!tap) return fail("it starts with no grant in flash");
    if (tap.cameMs < returnedMs) fail("it starts for a card that lay there through an outage");
    if (tap.switched) fail("it starts for a card that has not been lifted");
    tap.switched = true;
  });
  unit.on("locked", (ms) => (switchedMs = ms));
  return machine;
}

function watchStops(unit, machine) {
  const fail = (message) => unit.fail("machine", message);
  const byCard = () => {
    const { tap } = machine.run;
    const others = unit.tapsNear().filter((it) => it !== tap);
    if (unit.settings.relayMode === "toggle") return others.length > 0;
    return tap.leftMs !== undefined || others.length > 0 || !unit.faults.isQuietSince(tap.cameMs);
  };
  const causes = {
    card: byCard,
    "exit button": () => wasOn(unit, "exitButton"),
    "fire input": () => wasOn(unit, "fire"),
    "reader down": () => unit.alarms.has("reader-down"),
    administrator: () => ["lock", "setLockdown"].includes(unit.lastCall?.name),
  };
  unit.on("door", ({ action, by }) => {
    if (action === "machine-off" && !causes[by]()) fail(`it stops for a ${by} that is not there`);
    if (["exit-button", "remote-lock"].includes(action))
      unit.after(0, () => unit.released && fail(`it runs on after ${action}`));
    if (["remote-unlock", "unlock-for", "schedule-unlock"].includes(action)) fail(`it takes ${action}`);
  });
  forbidLasting(unit, "machine", () => {
    if (!unit.released) return false;
    if (unit.inputs.fire.active) return "it runs in a fire";
    if (unit.alarms.has("reader-down")) return "it runs with a dead reader";
    if (unit.holdings.states.every(({ lockdown }) => lockdown)) return "it runs in a lockdown";
    if (unit.settings.relayMode !== "present" || !machine.run) return false;
    const { leftMs } = unit.taps.get(machine.run.tap.holder.uid);
    const limitMs = unit.faults.isQuietSince(leftMs) ? AFTERMATH_MS : ON_A_POOR_LINE_MS;
    return unit.nowMs - leftMs > limitMs && "it runs without its card";
  });
}

export function watchMachine(unit) {
  watchStops(unit, watchStarts(unit));
}
