// No door opens without a cause and a record, opens twice for one tap, or stays unlocked.
import { LAST_DAY } from "../office.js";
import { AFTERMATH_MS } from "../tapping.js";

/** The longest that a timer waits for flash: two erases, when the ledger is in need. */
const STALL_MS = 900;
/** A card that has lain this long does not count again after a restart or an outage. */
const LEFT_LYING_MS = 2500;
const RECORDING_MS = 15;
const INPUT_OF_ACTION = { "exit-button": "exitButton", "remote-unlock": "remote" };

function whyNotAdmitted({ told, settings }, { role, uid }) {
  const entry = told.list.get(uid);
  if (told.lockdown) return "in lockdown";
  if (!entry?.enabled) return "though it is unlisted or revoked";
  if (entry.until && !(told.time < LAST_DAY)) return "though it has expired";
  if (settings.trust === "secure" && (role === "copy" || role === "forger")) return `though it is a ${role}`;
  return undefined;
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
    const objection = whyNotAdmitted(unit, tap.holder);
    if (objection) unit.fail("cause", `${uid} is admitted ${objection}`);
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

/** Writing flash takes time. So a record that is announced at the relay's own instant was there before it moved. */
function watchRelay(unit) {
  let [recordedMs, released] = [undefined, false];
  let relock;
  unit.on("record", ({ granted, action, ms }) => {
    if (!granted && !INPUT_OF_ACTION[action]) return;
    recordedMs = ms;
    relock?.cancel();
    relock = unit.after(unit.settings.unlockMs + STALL_MS, () => {
      if (released) unit.fail("relay", "the door stays unlocked");
    });
  });
  unit.on("relay", ({ on, ms }) => {
    // A fail-safe lock is meant to let go with the power.
    released = on !== unit.failSafe && unit.world.esp32.processor.powered;
    if (released)
      unit.after(0, () => recordedMs >= ms || unit.fail("relay", "the door opens with no record"));
  });
}

export function watchDoor(unit) {
  watchCards(unit);
  watchInputs(unit);
  watchRelay(unit);
}
