// A card that has been let in is refused for `passbackMs`, until a restart, and for no longer.
import { STALL_MS } from "./patience.js";

/** From the relay's move until its record is announced. */
const RECORDING_MS = 20;

export function watchPassback(unit) {
  const { passbackMs = 0, relayMode } = unit.settings;
  const admittedMs = new Map();
  unit.on("boot", () => admittedMs.clear());
  unit.on("access", ({ uid, granted, reason, ms }) => {
    const endsMs =
      relayMode || passbackMs === 0 ? -Infinity : (admittedMs.get(uid) ?? -Infinity) + passbackMs;
    if (granted && ms < endsMs - RECORDING_MS) unit.fail("passback", `${uid} is let in again too soon`);
    if (granted) admittedMs.set(uid, ms);
    if (reason === "passback" && unit.taps.get(uid).cameMs > endsMs + STALL_MS)
      unit.fail("passback", `${uid} is refused, but has not been let in lately`);
  });
}
